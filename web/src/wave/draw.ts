// Drawing that the live sweep and the stored strip share. Lengths are device pixels.
import type { Range } from "./scale";
import type { Samples } from "./trace";

export const PAPER_MM_PER_S = 25;
/** A VPB's band reaches this far before and after its time. */
export const VPB_BEFORE_S = 0.12;
export const VPB_AFTER_S = 0.28;

export interface ChannelCanvas {
  context: CanvasRenderingContext2D;
  width: number;
  height: number;
  /** Device pixels to a CSS pixel. */
  ratio: number;
  /** The time at the left edge. */
  origin: number;
  px_per_s: number;
}

const xOf = (surface: ChannelCanvas, t: number) => (t - surface.origin) * surface.px_per_s;

export function drawWave(
  surface: ChannelCanvas,
  samples: Samples,
  from: number,
  to: number,
  range: Range,
  colour: string,
): void {
  const { context, height, ratio } = surface;
  const first = Math.max(0, Math.floor((from - samples.t) / samples.period_s));
  const last = Math.min(samples.length - 1, Math.ceil((to - samples.t) / samples.period_s));
  const gain = height / (range.high - range.low);
  let connected = false;
  context.beginPath();
  for (let i = first; i <= last; i++) {
    const sample = samples.at(i) ?? NaN;
    const x = xOf(surface, samples.t + i * samples.period_s);
    const y = Math.max(ratio, Math.min(height - ratio, (range.high - sample) * gain));
    if (connected)
      context.lineTo(x, y); // the canvas ignores a NaN
    else context.moveTo(x, y);
    connected = !Number.isNaN(sample);
  }
  context.strokeStyle = colour;
  context.lineWidth = ratio * Math.min(2.2, 1.15 + height / ratio / 220);
  context.lineJoin = "round";
  context.stroke();
}

export function drawBeatLabel(surface: ChannelCanvas, t: number, label: string, colour: string): void {
  const size = surface.ratio * Math.min(14, Math.max(10, surface.height / surface.ratio / 7));
  surface.context.font = `700 ${size}px Inter, sans-serif`;
  surface.context.textAlign = "center";
  surface.context.fillStyle = colour;
  surface.context.fillText(label, xOf(surface, t), size);
}

export function drawBand(surface: ChannelCanvas, from: number, to: number, colour: string): void {
  surface.context.globalAlpha = 0.17;
  surface.context.fillStyle = colour;
  surface.context.fillRect(xOf(surface, from), 0, (to - from) * surface.px_per_s, surface.height);
  surface.context.globalAlpha = 1;
}

export function drawVpb(surface: ChannelCanvas, t: number, colour: string): void {
  drawBand(surface, t - VPB_BEFORE_S, t + VPB_AFTER_S, colour);
  drawBeatLabel(surface, t + VPB_AFTER_S / 2, "V", colour);
}

/** Squares of 40 and 200 ms. The small ones are left out where they would blur. */
export function drawGrid(
  { context, width, height, ratio, px_per_s }: ChannelCanvas,
  minor: string,
  major: string,
): void {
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

export const heightMm = (surface: ChannelCanvas) => (surface.height * PAPER_MM_PER_S) / surface.px_per_s;

/** Sizes the canvas to its box, which also clears it. */
export function prepareCanvas(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
  seconds: number,
): ChannelCanvas {
  const ratio = devicePixelRatio;
  canvas.width = Math.round(width * ratio);
  canvas.height = Math.round(height * ratio);
  const context = canvas.getContext("2d")!;
  return { context, width: canvas.width, height: canvas.height, ratio, origin: 0, px_per_s: canvas.width / seconds };
}
