// Describes turbulence for staff who do not know the terms TO and TS.
import type { BySource, Turbulence } from "../api/events";
import { SOURCE_NAMES } from "./signals";
import { plural } from "./values";

/** The VPBs that a verdict needs, assumed until the first `turbulence` event gives the number. */
const USUALLY_NEEDED = 5;

export interface TurbulenceText {
  tone: "normal" | "reduced" | "blunted" | "none";
  /** Follows the word "Turbulence". */
  verdict: string;
  /** The source and the count. */
  basis: string;
  provisional?: boolean;
  meaning: string;
}

const VERDICTS = {
  normal: ["normal", "After a VPB the heart speeds up and then slows again, as a healthy pressure reflex makes it."],
  uncertain: ["borderline", "The heart's response to a VPB is too near the limit to call. More VPBs may settle it."],
  reduced: ["reduced", "One of the two parts of the heart's response to a VPB is weak."],
  blunted: [
    "blunted",
    "The heart hardly responds to a VPB. In dialysis, studies link this to a tendency to low blood pressure.",
  ],
} as const;

const WITHHELD = {
  af: ["not measurable in AF", "Atrial fibrillation hides the heart's response to a VPB."],
  paced: ["not measurable, paced", "A pacemaker, not the reflex, may be setting the rate."],
} as const;

/** Prefers the ECG's result, which is more reliable. If neither source has one, the source with more VPBs. */
export function primaryTurbulence({ ecg, ppg }: BySource<Turbulence>): Turbulence | null {
  const decided = [ecg, ppg].find((each) => each && each.status !== "collecting");
  return decided ?? (ppg && ppg.n > (ecg?.n ?? -1) ? ppg : ecg);
}

export function turbulenceText(turbulence: Turbulence | null, ended = false): TurbulenceText {
  const { n = 0, needed = USUALLY_NEEDED, source, status, verdict, withheld } = turbulence ?? {};
  const from = source ? SOURCE_NAMES[source] : "";
  if (withheld) return { tone: "none", verdict: WITHHELD[withheld][0], basis: from, meaning: WITHHELD[withheld][1] };
  if (!verdict || status === "collecting") {
    return {
      tone: "none",
      verdict: ended ? `too few VPBs, ${n} of ${needed}` : `collecting ${n} of ${needed}`,
      basis: from,
      meaning: `Turbulence is the heart's response to a VPB. Judging it takes ${needed} single VPBs amid regular beats.`,
    };
  }
  return {
    tone: verdict === "uncertain" ? "none" : verdict,
    verdict: VERDICTS[verdict][0],
    basis: `${from}, ${plural(n, "VPB")}`,
    provisional: status === "provisional",
    meaning: VERDICTS[verdict][1],
  };
}
