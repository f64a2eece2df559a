// Keeps a flat line flat. A wave is scaled to fill its channel, and an uncalibrated one has no unit to stop that at, so
// without a least height the noise of a stopped heart would be drawn like a rhythm.
import { kindOf } from "../alerts/kinds";
import { isLasting } from "../alerts/urgency";
import type { Alert, Beat, SignalState, Source } from "../api/events";
import type { Samples } from "./trace";

/** What the daemon finds in a signal. Fibrillation is `unsure`: it has no beats, but it must not be drawn flat. */
export type Activity = "beats" | "none" | "unsure";

/** White noise then fills about a tenth of the height. */
const NOISE_FACTOR = 40;
/** So does a line that is known to have no beats, however smooth its drift. */
const FLAT_FACTOR = 10;
/** Most of a breath, which is what moves a flat line. */
const DRIFT_S = 3;
/** The daemon takes up to 8 s to notice that the beats have stopped, so a shorter "good" proves nothing. */
const CONFIRM_S = 9;
/** One or two may have been found in noise. */
const MIN_STORED_BEATS = 5;

const saysFlat = (alert: Alert, source: Source) => !!kindOf(alert).flat?.includes(source);

export function liveActivity(source: Source, state: SignalState, alerts: Alert[]): Activity {
  if (state === "good") return "beats";
  // An ECG's state is "flat" in fibrillation too, so only an alert can tell.
  if (source === "ppg" && state === "flat") return "none";
  return alerts.some((alert) => isLasting(alert) && saysFlat(alert, source)) ? "none" : "unsure";
}

/** `beats` are those of all the fetched waves, and `from` and `to` bound the part that is shown. */
export function storedActivity(source: Source, beats: Beat[], alerts: Alert[], from: number, to: number): Activity {
  const seen = beats.filter((beat) => beat.source === source && beat.label !== "Q" && beat.pulse !== "none");
  if (seen.length >= MIN_STORED_BEATS) return "beats";
  const during = alerts.filter(({ onset, cleared }) => onset < to && (cleared ?? Infinity) > from);
  return during.some((alert) => saysFlat(alert, source)) ? "none" : "unsure";
}

/** The least height for an uncalibrated wave when there are no beats to take it from. */
export function heightWithoutBeats(segments: Samples[], activity: Activity): number {
  let [count, roughness] = [0, 0];
  let [previous, slope] = [NaN, NaN];
  let [low, high, block_s, quietest] = [Infinity, -Infinity, 0, Infinity];
  for (const segment of segments) {
    for (let i = 0; i < segment.length; i++) {
      const sample = segment.at(i) ?? NaN;
      if (Number.isNaN(sample)) continue;
      // The second difference is large in noise, and small in any wave that a heart makes.
      roughness += Math.abs(sample - previous - slope) || 0;
      slope = sample - previous;
      previous = sample;
      count++;
      low = Math.min(low, sample);
      high = Math.max(high, sample);
      block_s += segment.period_s;
      if (block_s >= DRIFT_S) [quietest, low, high, block_s] = [Math.min(quietest, high - low), Infinity, -Infinity, 0];
    }
  }
  if (!count) return 0;
  const drift = quietest === Infinity ? high - low : quietest;
  return Math.max((NOISE_FACTOR * roughness) / count, activity === "none" ? FLAT_FACTOR * drift : 0);
}

/** Remembers how tall a live channel's beats were, and keeps to that height when they stop. */
export class BeatHeight {
  private height: number | null = null;
  private beatsSince: number | null = null;

  /** `height` is that of the wave's last seconds, which end at `t`. Null until beats have been seen. */
  update(height: number, activity: Activity, t: number): number | null {
    this.beatsSince = activity === "beats" ? (this.beatsSince ?? t) : null;
    if (this.beatsSince !== null && t - this.beatsSince >= CONFIRM_S) this.height = height;
    return this.height;
  }
}
