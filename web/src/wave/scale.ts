// How tall to draw a wave.
import type { Samples } from "./trace";

/** Gains in mm/mV that staff know from paper. */
const ECG_GAINS = [10, 5, 2.5];
/** Keeps a calibrated flat line flat. */
const MIN_SPAN_MV = 1.2;
/** The same for counts, where the last bit's flicker is all that is known to be noise. */
const MIN_SPAN_COUNTS = 12;
/** Room above and below the wave, as a share of its height. */
const HEADROOM = 0.14;

export interface Range {
  low: number;
  high: number;
}

/** Null if all the samples between the two times are missing. */
export function extent(samples: Samples, from: number, to: number): Range | null {
  let low = Infinity;
  let high = -Infinity;
  const last = Math.min(samples.length - 1, (to - samples.t) / samples.period_s);
  for (let i = Math.max(0, Math.ceil((from - samples.t) / samples.period_s)); i <= last; i++) {
    const sample = samples.at(i) ?? NaN;
    if (sample < low) low = sample;
    if (sample > high) high = sample;
  }
  return low <= high ? { low, high } : null;
}

const around = ({ low, high }: Range, span: number) => ({
  low: (low + high - span) / 2,
  high: (low + high + span) / 2,
});

export function fitted(wave: Range, calibrated: boolean): Range {
  return around(
    wave,
    Math.max((wave.high - wave.low) * (1 + 2 * HEADROOM), calibrated ? MIN_SPAN_MV : MIN_SPAN_COUNTS),
  );
}

/** The largest standard gain at which a calibrated ECG fits a channel of this height. */
export function onPaper(wave: Range, height_mm: number): Range {
  const gain = ECG_GAINS.find((each) => (wave.high - wave.low) * each <= height_mm) ?? ECG_GAINS.at(-1)!;
  return around(wave, height_mm / gain);
}

/**
 * Whether to leave `shown` for `wanted`. A wave that has faded is magnified only while the analysis finds it good:
 * magnified noise looks like a heart.
 */
export function needsRescale(shown: Range, wave: Range, wanted: Range, trusted: boolean): boolean {
  const span = shown.high - shown.low;
  if (wanted.high - wanted.low < span * 0.65) return trusted;
  return wave.low < shown.low || wave.high > shown.high;
}
