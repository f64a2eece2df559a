import type { SignalState, Source } from "../api/events";

export const SOURCE_NAMES: Record<Source, string> = { ecg: "ECG", ppg: "Oximeter" };

export const SIGNAL_STATUS_TEXT: Record<Source, Partial<Record<SignalState, string>>> = {
  ecg: { learning: "Learning", poor: "Noisy ECG", flat: "No beats", off: "Leads off", lost: "ECG device lost" },
  ppg: { learning: "Learning", poor: "Poor pleth", flat: "No pulse", off: "Sensor off", lost: "Oximeter lost" },
};

const GAP_CAUSES: Record<string, string> = {
  "sensor-off": "Sensor off",
  "device-lost": "Device lost",
  missing: "Samples missing",
  noise: "Too noisy to read",
  restart: "Monitor restarted",
  // The page's own, for a gap between the parts of a treatment.
  away: "Gap in the treatment",
};

export const gapText = (cause: string) => GAP_CAUSES[cause] ?? cause;

/** Millimetres are the grid's, whatever the screen's size. */
export function gainText(mm_per_mv: number | null, calibrated: boolean): string {
  if (!calibrated) return "25 mm/s, uncalibrated";
  return mm_per_mv === null ? "25 mm/s" : `25 mm/s, ${Number(mm_per_mv.toFixed(1))} mm/mV`;
}
