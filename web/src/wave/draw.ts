// Drawing that the live sweep and the stored strip share. Lengths are device pixels.
import type { Range } from "./scale";
import type { Samples } from "./trace";

export const PAPER_MM_PER_S = 25;
/** A VPB's band reaches this far before and after its time. */
export const VPB_BEFORE_S = 0.12;
export const VPB_AFTER_S = 0.28;

export interface Lane {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  /** Device pixels to a CSS pixel. */
  ratio: number;
  /** The time at the left edge. */
  origin: number;
  px_per_s: number;
}

const xOf = (lane: Lane, t: number) => (t - lane.origin) * lane.px_per_s;

export function drawWave(lane: Lane, samples: Samples, from: number, to: number, range: Range, colour: string): void {
  const { context, height, ratio } = lane;
  const first = Math.max(0, Math.floor((from - samples.t) / samples.period_s));
  const last = Math.min(samples.length - 1, Math.ceil((to - samples.t) / samples.period_s));
  const gain = height / (range.high - range.low);
  let penDown = false;
  context.beginPath();
  for (let i = first; i <= last; i++) {
    const sample = samples.at(i) ?? NaN;
    const x = xOf(lane, samples.t + i * samples.period_s);
    const y = Math.max(ratio, Math.min(height - ratio, (range.high - sample) * gain));
    if (penDown)
      context.lineTo(x, y); // the canvas ignores a NaN
    else context.moveTo(x, y);
    penDown = !Number.isNaN(sample);
  }
  context.strokeStyle = colour;
  context.lineWidth = ratio * Math.min(2.2, 1.15 + height / ratio / 220);
  context.lineJoin = "round";
  context.stroke();
}

export function drawBeatLabel(lane: Lane, t: number, label: string, colour: string): void {
  const size = lane.ratio * Math.min(14, Math.max(10, lane.height / lane.ratio / 7));
  lane.context.font = `700 ${size}px Inter, sans-serif`;
  lane.context.textAlign = "center";
  lane.context.fillStyle = colour;
  lane.context.fillText(label, xOf(lane, t), size);
}

export function drawBand(lane: Lane, from: number, to: number, colour: string): void {
  lane.context.globalAlpha = 0.17;
  lane.context.fillStyle = colour;
  lane.context.fillRect(xOf(lane, from), 0, (to - from) * lane.px_per_s, lane.height);
  lane.context.globalAlpha = 1;
}

export function drawVpb(lane: Lane, t: number, colour: string): void {
  drawBand(lane, t - VPB_BEFORE_S, t + VPB_AFTER_S, colour);
  drawBeatLabel(lane, t + VPB_AFTER_S / 2, "V", colour);
}

/** Squares of 40 and 200 ms. The small ones are left out where they would blur. */
export function drawGrid({ context, width, height, ratio, px_per_s }: Lane, minor: string, major: string): void {
  const mm = px_per_s / PAPER_MM_PER_S;
  const line = Math.max(1, Math.floor(ratio));
  const rule = (step: number, colour: string) => {
    context.fillStyle = colour;
    for (let x = 0; x < width; x += step) context.fillRect(Math.round(x), 0, line, height);
    for (let y = 0; y < height; y += step) context.fillRect(0, Math.round(y), width, line);
  };
  if (mm >= 3.5 * line) rule(mm, minor);
  rule(5 * mm, major);
}

export const laneMm = (lane: Lane) => (lane.height * PAPER_MM_PER_S) / lane.px_per_s;

/** Sizes the canvas to its box, which also clears it. */
export function laneOn(canvas: HTMLCanvasElement, width: number, height: number, seconds: number): Lane {
  const ratio = devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const context = canvas.getContext("2d")!;
  return { context, width: canvas.width, height: canvas.height, ratio, origin: 0, px_per_s: canvas.width / seconds };
}
