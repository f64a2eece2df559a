// Draws a live wave from left to right, erasing the last pass ahead of the cursor. A frame repaints only what changed.
import type { Beat } from "../api/events";
import { drawVpb, drawWave, type ChannelCanvas, VPB_AFTER_S, VPB_BEFORE_S } from "./draw";
import { type Activity, heightWithoutBeats } from "./minHeight";
import { atLeast, extent, heightOf, needsRescale, type Range } from "./scale";
import type { Trace } from "./trace";
import type { LiveWaves } from "./traces";

/** Drawing every second frame looks smooth and halves the cost. */
const FRAME_MS = 30;
const WIPE_S = 0.22;
/** A wave that has stopped is erased, so that it cannot be taken for live. */
const STOPPED_AFTER_MS = 2500;
const RESCALE_EVERY_MS = 1000;
/** Long enough that an occasional tall VPB does not keep changing the gain. */
const SCALED_ON_S = 12;
/** Wider than the line, so that each repaint joins the last without a seam. */
const OVERLAP_PX = 4;

export interface SweepStyle {
  channel: number;
  waveColour: string;
  vpbColour: string;
  rangeFor: (wave: Range) => Range;
  calibrated: boolean;
  /** Null until the daemon has said. Nothing is drawn before that, since the scale depends on it. */
  activity: () => Activity | null;
  onRescale: (range: Range) => void;
}

export class Sweeper {
  private readonly seconds: number;
  private range: Range | null = null;
  private rescaledAt_ms = -Infinity;
  /** The time drawn up to. NaN while the channel is empty. */
  private cursor = NaN;
  private generation = 0;
  private lastVpb: Beat | undefined;

  constructor(
    private readonly surface: ChannelCanvas,
    private readonly waves: LiveWaves,
    private readonly style: SweepStyle,
  ) {
    this.seconds = surface.width / surface.px_per_s;
  }

  draw(now_ms: number): void {
    const trace = this.waves.traces[this.style.channel];
    if (!trace || now_ms - trace.arrivedAt_ms > STOPPED_AFTER_MS) {
      if (!Number.isNaN(this.cursor)) this.surface.context.clearRect(0, 0, this.surface.width, this.surface.height);
      this.cursor = NaN;
      return;
    }
    const before = trace.generation === this.generation ? this.cursor : NaN;
    const due = trace.cursorTime(now_ms);
    this.cursor = before > due ? before : due;
    this.generation = trace.generation;

    const oldest = this.cursor + WIPE_S - this.seconds;
    if (this.rescale(trace, oldest, now_ms) || !(before > oldest)) this.repaint(trace, oldest, this.cursor + WIPE_S);
    else if (this.cursor > before)
      this.repaint(trace, before - OVERLAP_PX / this.surface.px_per_s, this.cursor + WIPE_S);
    this.markNewVpbs(trace, oldest);
  }

  /** A beat is labelled a second or more after its wave was drawn. */
  private markNewVpbs(trace: Trace, oldest: number): void {
    const { vpbs } = this.waves;
    for (let i = vpbs.length - 1; i >= 0 && vpbs[i] !== this.lastVpb; i--) {
      const { t } = vpbs[i]!;
      this.repaint(trace, Math.max(oldest, t - VPB_BEFORE_S), Math.min(this.cursor, t + VPB_AFTER_S));
    }
    this.lastVpb = vpbs.at(-1);
  }

  private rescale(trace: Trace, oldest: number, now_ms: number): boolean {
    if (this.range && now_ms - this.rescaledAt_ms < RESCALE_EVERY_MS) return false;
    // A random first wait spreads the channels' checks over many frames.
    this.rescaledAt_ms = now_ms - (this.range ? 0 : Math.random() * RESCALE_EVERY_MS);
    const wave = extent(trace, Math.min(oldest, trace.end - SCALED_ON_S), trace.end);
    const activity = this.style.activity();
    if (!wave || !activity) return false;
    const least =
      trace.beatHeight.update(heightOf(wave), activity, trace.end) ??
      (this.style.calibrated ? 0 : heightWithoutBeats([trace], activity));
    const wanted = this.style.rangeFor(atLeast(wave, least));
    if (this.range && !needsRescale(this.range, wave, wanted)) return false;
    this.range = wanted;
    this.style.onRescale(wanted);
    return true;
  }

  /** Clears the columns between two times, and redraws the wave in them up to the cursor. */
  private repaint(trace: Trace, from: number, to: number): void {
    if (from >= to) return;
    for (let pass = Math.floor(from / this.seconds); pass * this.seconds < to; pass++) {
      this.surface.origin = pass * this.seconds;
      const { context, width, height, origin, px_per_s } = this.surface;
      const column = (t: number) => Math.max(0, Math.min(width, Math.floor((t - origin) * px_per_s)));
      const left = column(from);
      context.clearRect(left, 0, column(to) - left, height);
      const right = column(Math.min(to, this.cursor));
      if (this.range && right > left) this.paint(trace, left, right, this.range);
    }
  }

  private paint(trace: Trace, left: number, right: number, range: Range): void {
    const { context, height, origin, px_per_s } = this.surface;
    const from = origin + (left - OVERLAP_PX) / px_per_s;
    const to = origin + (right + OVERLAP_PX) / px_per_s;
    context.save();
    context.beginPath();
    context.rect(left, 0, right - left, height);
    context.clip();
    for (const { t } of this.waves.vpbs)
      if (t + VPB_AFTER_S > from && t - VPB_BEFORE_S < to) drawVpb(this.surface, t, this.style.vpbColour);
    drawWave(this.surface, trace, from, to, range, this.style.waveColour);
    context.restore();
  }
}

const running = new Set<Sweeper>();
let frameRequested = false;
let drawnAt_ms = 0;

function frame(now_ms: number): void {
  frameRequested = running.size > 0;
  if (frameRequested) requestAnimationFrame(frame);
  if (now_ms - drawnAt_ms < FRAME_MS) return;
  drawnAt_ms = now_ms;
  for (const sweeper of running) sweeper.draw(now_ms);
}

/** Draws until the returned function is called. */
export function run(sweeper: Sweeper): () => void {
  running.add(sweeper);
  if (!frameRequested) requestAnimationFrame(frame);
  frameRequested = true;
  return () => running.delete(sweeper);
}
