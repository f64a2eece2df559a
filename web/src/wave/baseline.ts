/** The usual lower edge of a monitor's ECG band. It keeps the trace in its channel, but distorts the ST segment. */
export const BASELINE_HZ = 0.5;

/** Removes an ECG's baseline wander, sample by sample. A missing sample resets the filter. */
export class Baseline {
  private level = NaN;

  remove(sample: number, period_s: number): number {
    if (Number.isNaN(this.level)) this.level = sample;
    this.level += 2 * Math.PI * BASELINE_HZ * period_s * (sample - this.level);
    return sample - this.level;
  }
}
