import type { Interval, Note, Totals, Value } from "../api/events";

export const BLANK = "––";

export function formatNumber(value: Value | undefined, decimals = 0): string {
  if (value == null) return BLANK;
  const text = Math.abs(value).toFixed(decimals);
  return value < 0 && Number(text) > 0 ? `−${text}` : text;
}

export const withUnit = (value: Value | undefined, decimals: number, unit: string) =>
  value == null ? BLANK : `${formatNumber(value, decimals)} ${unit}`.trim();

export const between = (interval: Interval, decimals: number) =>
  interval?.[0] == null ? null : `${formatNumber(interval[0], decimals)} to ${formatNumber(interval[1], decimals)}`;

export const plural = (count: number, noun: string) => `${count.toLocaleString()} ${noun}${count === 1 ? "" : "s"}`;

/** A bed that the admin called "Chair 3" or "ICU-2" needs no "Bed" before it. */
export function bedName(bed: string | null): string {
  if (bed === null) return "Station";
  return /^\d\w{0,3}$/.test(bed) ? `Bed ${bed}` : bed;
}

/** A rate over less time than this would be misleading. */
const MIN_MONITORED_S = 60;

export const vpbsPerHour = (totals: Totals | null) =>
  totals && totals.monitored_s >= MIN_MONITORED_S ? (3600 * totals.vpbs) / totals.monitored_s : null;
export const vpbBurden = (totals: Totals | null) => (totals?.beats ? (100 * totals.vpbs) / totals.beats : null);

export const NOTE_KINDS: Record<Note["kind"], string> = {
  "blood-pressure": "Blood pressure",
  symptom: "Symptom",
  hypotension: "Hypotension",
  note: "Note",
};

export function noteTitle({ kind, systolic, diastolic }: Note): string {
  return NOTE_KINDS[kind] + (systolic == null ? "" : ` ${systolic}/${diastolic ?? "–"}`);
}
