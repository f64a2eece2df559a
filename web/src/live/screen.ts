// Which beds this screen shows and sounds alerts for: those of its unit, and the one whose page is open.
import { computed } from "@preact/signals";
import { kindOf } from "../alerts/kinds";
import { chosenUnit } from "../shell/preferences";
import { route } from "../shell/route";
import { type Bed, unitOf } from "./bed";
import { station } from "./station";

export const units = computed(() => [...new Set(station.beds.value.map((bed) => unitOf(bed.info.value)))]);

/** Null for all units. If the chosen unit no longer exists the screen shows all, or it would show no alerts. */
export const unit = computed(() =>
  chosenUnit.value && units.value.includes(chosenUnit.value) ? chosenUnit.value : null,
);

export const unitBeds = computed(() =>
  station.beds.value.filter((bed) => unit.value === null || unitOf(bed.info.value) === unit.value),
);

export const openBed = computed<Bed | undefined>(() => {
  const { view, name } = route.value;
  if (view === "bed") return station.beds.value.find((bed) => bed.name === name);
  if (view === "encounter") return station.beds.value.find((bed) => bed.info.value.encounter === Number(name));
});

export function isOnScreen(name: string | null): boolean {
  const bed = station.bed(name);
  return unit.value === null || !bed || bed === openBed.value || unitOf(bed.info.value) === unit.value;
}

export const screenAlerts = computed(() => station.alerts.value.filter((alert) => isOnScreen(alert.bed)));
export const otherUnitsAlerts = computed(() => station.alerts.value.filter((alert) => !isOnScreen(alert.bed)));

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
  return unitBeds.value.every((bed) => bed.stale.value || bed.info.value.state !== "monitoring") ? "data" : "beds";
});
