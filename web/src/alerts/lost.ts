// Connects the memory of red alerts to the browser's storage, the daemon and the screen.
import { effect } from "@preact/signals";
import { MAX_LIMIT, query, request } from "../api/client";
import type { Alert } from "../api/events";
import { screenAlerts } from "../live/screen";
import { onEvent } from "../live/socket";
import { station } from "../live/station";
import { stored } from "../shell/storage";
import { RedAlertMemory } from "./RedAlertMemory";

async function isRecorded({ id, raised, encounter }: Alert): Promise<boolean> {
  const isAmong = async (filter: Record<string, number>) =>
    (await request<Alert[]>("GET", `alerts${query({ ...filter, limit: MAX_LIMIT })}`)).some((each) => each.id === id);
  // A step of the daemon's clock changes an alert's time, so its encounter is searched too.
  return (await isAmong({ from: raised - 1, to: raised + 1 })) || (encounter !== null && isAmong({ encounter }));
}

const memory = new RedAlertMemory(stored<Alert[]>("red-alerts", [], { shared: true }), isRecorded);

export const dismissLostAlert = (alert: Alert) => memory.forget(alert.id);

export function keepLostAlerts(): void {
  onEvent((event) => memory.receive(event));
  effect(() => memory.remember(screenAlerts.value));
  memory.kept.subscribe((alerts) => station.keep(alerts));
}
