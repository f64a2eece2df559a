// A step of the daemon's clock re-dates what is stored, and may move it to another encounter.
import { refreshOnceStored, revision } from "../api/client";
import type { ClockStep } from "../api/events";
import { address } from "../shell/address";
import { replaceAddress, route } from "../shell/route";
import { onEvent } from "./socket";

/** The time in the address is one of the wrong clock. */
function forgetChosenTime({ bed, encounter, into }: ClockStep): void {
  const { view, name, tab, t } = route.peek();
  const shown = view === "bed" ? name === bed : view === "encounter" && [encounter, into].includes(Number(name));
  if (shown && t !== null) replaceAddress(address(view, name, tab));
}

export function followClockSteps(): void {
  onEvent((event) => {
    if (event.type !== "clock-step") return;
    forgetChosenTime(event);
    revision.value++;
    refreshOnceStored();
  });
}
