// An alert that came and went while this screen was disconnected is in no snapshot, so it is looked up afterwards.
import { computed, signal } from "@preact/signals";
import { bySeverity } from "../alerts/urgency";
import { MAX_LIMIT, query, request } from "../api/client";
import type { Alert } from "../api/events";
import { isOnScreen } from "../live/screen";
import { onEvent } from "../live/socket";
import { cameAndWent, searchSpan } from "./describe";
import { isDisconnection, type Outage } from "./OutageLog";
import { outageLog } from "./outages";

const REPEAT_S = 3;
/** A central station may need this long after its own outage to fetch what its nodes stored meanwhile. */
const CATCH_UP_S = 60;

const disconnections = computed(() => outageLog.shown.value.filter(isDisconnection));
const periodKey = ({ start, end }: Outage) => `${start} ${end}`;
const found = signal<Record<string, Alert[]>>({});

/** The gravest first. */
export const missedAlerts = computed(() => {
  const all = disconnections.value.flatMap((outage) => found.value[periodKey(outage)] ?? []);
  const distinct = [...new Map(all.map((alert) => [alert.id, alert])).values()];
  return distinct.filter(({ bed }) => isOnScreen(bed)).sort((a, b) => bySeverity(a, b) || b.raised - a.raised);
});

export const allLookedUp = computed(() => disconnections.value.every((outage) => periodKey(outage) in found.value));

async function lookUp(outage: Outage): Promise<void> {
  const alerts = await request<Alert[]>("GET", `alerts${query({ ...searchSpan(outage), limit: MAX_LIMIT })}`);
  const current = new Set(disconnections.value.map(periodKey));
  found.value = {
    ...Object.fromEntries(Object.entries(found.value).filter(([key]) => current.has(key))),
    [periodKey(outage)]: alerts.filter((alert) => cameAndWent(alert, outage)),
  };
}

export function lookUpMissedAlerts(): void {
  let busy = false;
  let lastAt = -Infinity;
  onEvent(({ type, t }) => {
    if (type !== "tick" || busy || Math.abs(t - lastAt) < REPEAT_S) return;
    const due = disconnections.value.filter(
      (outage) => !(periodKey(outage) in found.value) || t - outage.end < CATCH_UP_S,
    );
    if (!due.length) return;
    [busy, lastAt] = [true, t];
    // One that fails stays due, and is tried again.
    void Promise.allSettled(due.map(lookUp)).then(() => (busy = false));
  });
}
