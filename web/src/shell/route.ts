import { signal } from "@preact/signals";
import { address, parseAddress } from "./address";
import { chosenUnit } from "./preferences";

export const route = signal(parseAddress(""));

function readAddress(): void {
  if (!parseAddress(location.hash).view) history.replaceState(null, "", address("ward", chosenUnit.value));
  route.value = parseAddress(location.hash);
  if (route.value.view === "ward") chosenUnit.value = route.value.name || null;
}

export function startRouting(): void {
  addEventListener("hashchange", readAddress);
  readAddress();
}

export function navigate(to: string): void {
  location.hash = to;
}

/** Changes the address without adding to the browser's history. */
export function replaceAddress(to: string): void {
  location.replace(to);
}
