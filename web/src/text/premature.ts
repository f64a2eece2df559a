// What the oximeter can say of premature beats, and what an ECG has taught it.
import type { Teaching, Totals } from "../api/events";
import { day } from "./time";

/** In tens, since the share is an estimate. */
export const roughPercent = (percent: number) => `${10 * Math.round(percent / 10)}%`;

/** Most of its premature beats came while the oximeter could not tell ventricular from atrial. */
export const kindsInDoubt = (totals: Totals | null) => 2 * (totals?.premature_in_doubt ?? 0) > (totals?.premature ?? 0);

export interface Ectopy {
  label: "VPBs" | "Premature beats";
  /** With the count of that kind as `vpbs`. */
  totals: Totals | null;
  share: string | null;
}

export function ectopyOf(totals: Totals | null): Ectopy {
  if (!totals?.premature || !kindsInDoubt(totals)) return { label: "VPBs", totals, share: null };
  const percent = (100 * (totals.premature_ventricular ?? 0)) / totals.premature;
  return {
    label: "Premature beats",
    totals: { ...totals, vpbs: totals.premature },
    share: `about ${roughPercent(percent)} probably ventricular`,
  };
}

export const teachingText = (teaching: Teaching | null | undefined) =>
  teaching?.taught == null ? "Oximeter not taught" : `Oximeter taught by ECG on ${day(teaching.taught)}`;
