import { Baseline } from "./baseline";
import { BeatHeight } from "./minHeight";
import type { WaveRecord } from "./records";

/** Longer than the widest sweep. */
const KEPT_S = 16;
/** A record further than this from where the last one ended is a gap or a step of the clock, not jitter. */
const JITTER_S = 0.06;
/** The cursor lags the newest sample by at least this, and by more if the device sends in bursts. */
const MIN_LAG_S = 0.08;
const MAX_LAG_S = 1.5;
/** How fast the lag shrinks again after a late burst, in seconds per second. */
const CATCH_UP = 0.02;

/** Evenly spaced samples, as a sweep and a stored strip both draw them. */
export interface Samples {
  /** The time of sample 0. */
  readonly t: number;
  readonly period_s: number;
  readonly length: number;
  at(index: number): number | undefined;
}

/** The last seconds of one channel, and the pace at which to draw them. */
export class Trace implements Samples {
  t = 0;
  period_s = 1;
  length = 0;
  /** Incremented whenever the samples are discarded. */
  generation = 0;
  arrivedAt_ms = -Infinity;
  /** Kept here so that it outlasts a change of view or size. */
  beatHeight = new BeatHeight();

  private ring = new Float32Array(0);
  private next = 0;
  /** The cursor's time minus the browser's. */
  private offset_s = Infinity;
  private readonly baseline: Baseline | null;

  constructor(removeBaseline: boolean) {
    this.baseline = removeBaseline ? new Baseline() : null;
  }

  get end(): number {
    return this.t + this.length * this.period_s;
  }

  at(index: number): number | undefined {
    return this.ring[(this.next - this.length + index + this.ring.length) % this.ring.length];
  }

  append({ t, period_s, samples, channels }: WaveRecord, channel: number, now_ms: number): void {
    const gap_s = t - this.end;
    if (gap_s < -JITTER_S || gap_s > KEPT_S || Math.abs(period_s / this.period_s - 1) > 0.1) this.restart(period_s);
    else if (gap_s > JITTER_S) for (let i = Math.round(gap_s / period_s); i > 0; i--) this.push(NaN);
    this.period_s = period_s;
    for (let i = channel; i < samples.length; i += channels) this.push(samples[i]!);
    this.t = t + (samples.length / channels - this.length) * period_s;

    const now_s = now_ms / 1000;
    const eased_s = this.offset_s + (CATCH_UP * (now_ms - this.arrivedAt_ms)) / 1000;
    this.offset_s = Math.max(Math.min(eased_s, t - MIN_LAG_S - now_s), this.end - MAX_LAG_S - now_s);
    this.arrivedAt_ms = now_ms;
  }

  /** The time up to which the wave should be drawn now. */
  cursorTime(now_ms: number): number {
    return Math.min(now_ms / 1000 + this.offset_s, this.end - this.period_s);
  }

  clear(): void {
    this.restart(1);
    this.arrivedAt_ms = -Infinity;
  }

  private restart(period_s: number): void {
    const capacity = Math.ceil(KEPT_S / period_s);
    if (capacity !== this.ring.length) this.ring = new Float32Array(capacity);
    this.period_s = period_s;
    this.length = this.next = 0;
    this.offset_s = Infinity;
    this.baseline?.remove(NaN, period_s);
    this.beatHeight = new BeatHeight();
    this.generation++;
  }

  private push(sample: number): void {
    this.ring[this.next] = this.baseline ? this.baseline.remove(sample, this.period_s) : sample;
    this.next = (this.next + 1) % this.ring.length;
    this.length = Math.min(this.length + 1, this.ring.length);
  }
}
