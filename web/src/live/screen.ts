// Which beds this screen shows and sounds alerts for: those of its unit or of its nurse, and the one whose page is open.
import { computed } from "@preact/signals";
import { kindOf } from "../alerts/kinds";
import { isEscalated, needsAnswer } from "../alerts/urgency";
import type { Alert } from "../api/events";
import { session } from "../api/session";
import { chosenBeds, chosenUnit } from "../shell/preferences";
import { route } from "../shell/route";
import { type Bed, NO_UNIT, unitOf } from "./bed";
import { station } from "./station";

export const units = computed(() => [...new Set(station.beds.value.map((bed) => unitOf(bed.info.value)))]);

/** Null for all units. If the chosen unit no longer exists the screen shows all, or it would show no alerts. */
export const unit = computed(() =>
  chosenUnit.value && units.value.includes(chosenUnit.value) ? chosenUnit.value : null,
);

export const unitBeds = computed(() =>
  station.beds.value.filter((bed) => unit.value === null || unitOf(bed.info.value) === unit.value),
);

/** The unit as the API's queries name it. */
export const unitParameter = computed(() => {
  const info = unit.value === null ? undefined : unitBeds.value[0]?.info.value;
  return info && unit.value === NO_UNIT && !info.unit ? "-" : unit.value;
});

/** Null for all of the unit's, as also for the next user of this screen, or if none of the chosen beds is there. */
export const myBeds = computed(() => {
  const { user, beds } = chosenBeds.value;
  const mine = user === session.value?.user ? unitBeds.value.filter(({ name }) => beds.includes(name)) : [];
  return mine.length ? mine : null;
});

export const shownBeds = computed(() => myBeds.value ?? unitBeds.value);

export const openBed = computed<Bed | undefined>(() => {
  const { view, name } = route.value;
  if (view === "bed") return station.beds.value.find((bed) => bed.name === name);
  if (view === "encounter") return station.beds.value.find((bed) => bed.info.value.encounter === Number(name));
});

function isInUnit(name: string | null): boolean {
  const bed = station.bed(name);
  return unit.value === null || !bed || bed === openBed.value || unitOf(bed.info.value) === unit.value;
}

export function isOnScreen(name: string | null): boolean {
  const bed = station.bed(name);
  return myBeds.value && bed && bed !== openBed.value ? myBeds.value.includes(bed) : isInUnit(name);
}

const needsAnybody = (alert: Alert) => alert.priority === "high" && isEscalated(alert) && needsAnswer(alert);
const isForScreen = (alert: Alert) => isOnScreen(alert.bed) || (isInUnit(alert.bed) && needsAnybody(alert));

export const screenAlerts = computed(() => station.alerts.value.filter(isForScreen));
export const otherBedsAlerts = computed(() =>
  station.alerts.value.filter((alert) => isInUnit(alert.bed) && !isForScreen(alert)),
);
export const otherUnitsAlerts = computed(() => station.alerts.value.filter((alert) => !isInUnit(alert.bed)));

/** Beds whose numbers have stopped with no alert to say why. */
export const staleBeds = computed(() =>
  station.beds.value.filter(
    (bed) =>
      bed.stale.value &&
      isOnScreen(bed.name) &&
      !bed.alerts.value.some((alert) => !alert.lost && kindOf(alert).explainsNoData),
  ),
);

/** Why this screen is not live, or null if it is. */
export const liveFault = computed<"connection" | "data" | "beds" | null>(() => {
  if (station.connection.value === "down") return "connection";
  if (!staleBeds.value.length) return null;
  return shownBeds.value.every((bed) => bed.stale.value || bed.info.value.state !== "monitoring") ? "data" : "beds";
});
