// Connects the log of outages to the browser's storage and the websocket.
import { computed } from "@preact/signals";
import { unit, unitBeds } from "../live/screen";
import { onConnectionLost, onEvent } from "../live/socket";
import { station } from "../live/station";
import { stored } from "../shell/storage";
import { type LogEntry, OutageLog } from "./OutageLog";

export const outageLog = new OutageLog(stored<LogEntry[]>("outages", [], { shared: true }));

/** A node's outage is left out if this screen shows another unit. */
export const screenOutages = computed(() =>
  outageLog.shown.value.filter(
    ({ node }) => node === null || unit.value === null || unitBeds.value.some((bed) => bed.info.value.node === node),
  ),
);

export function logOutages(): void {
  onEvent((event) => outageLog.receive(event));
  onConnectionLost(() => outageLog.disconnect(station.time.peek()));
}
