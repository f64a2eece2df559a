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
/** The gain is kept until the wanted one differs by more than this factor. */
const GAIN_TOLERANCE = 1.5;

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

export const heightOf = ({ low, high }: Range) => high - low;

/** The range, widened around its middle if it is less than `height`. */
export const atLeast = (wave: Range, height: number) => around(wave, Math.max(heightOf(wave), height));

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

export function needsRescale(shown: Range, wave: Range, wanted: Range): boolean {
  const ratio = heightOf(wanted) / heightOf(shown);
  return ratio > GAIN_TOLERANCE || ratio < 1 / GAIN_TOLERANCE || wave.low < shown.low || wave.high > shown.high;
}
