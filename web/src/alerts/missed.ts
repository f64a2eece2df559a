// An alert that came and went while the link was down is in no opening, so it is looked up afterwards.
import { signal } from "@preact/signals";
import { query, request } from "../api/client";
import type { Alert } from "../api/events";
import { isOnScreen } from "../live/screen";
import { station } from "../live/station";

const RETRY_MS = 3000;

export const missedAlerts = signal<Alert[]>([]);

async function lookUp(from: number, to: number, known: Set<number>): Promise<void> {
  try {
    const alerts = await request<Alert[]>("GET", `alerts${query({ from, to, limit: 500 })}`);
    for (const { id } of missedAlerts.value) known.add(id);
    const missed = alerts.filter(
      (each) => !each.open && !known.has(each.id) && each.raised >= from && isOnScreen(each.bed),
    );
    missedAlerts.value = [...missed, ...missedAlerts.value];
  } catch {
    setTimeout(() => void lookUp(from, to, known), RETRY_MS);
  }
}

/** Until the returned function is called. */
export function watchForMissedAlerts(): () => void {
  let lost: { at: number; known: Set<number> } | null = null;
  return station.connection.subscribe((link) => {
    const time = station.time.peek();
    if (link === "down" && time) lost ??= { at: time, known: new Set(station.alerts.peek().map(({ id }) => id)) };
    if (link !== "up" || !lost) return;
    void lookUp(lost.at, time, lost.known);
    lost = null;
  });
}
