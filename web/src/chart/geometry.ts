// Arithmetic for the charts that are drawn as SVG.
import type { Value } from "../api/events";

export type Span = [low: number, high: number];
export type Scale = (value: number) => number;

export const known = (values: (Value | undefined)[]) => values.filter((value) => value != null);

export function mean(values: (Value | undefined)[]): Value {
  const numbers = known(values);
  return numbers.length ? numbers.reduce((sum, value) => sum + value) / numbers.length : null;
}

export function scale([low, high]: Span, [from, to]: Span): Scale {
  return (value) => from + ((value - low) * (to - from)) / (high - low);
}

/** A range that holds all the values with a margin, and is at least `least` wide. */
export function spanOf(values: (Value | undefined)[], least: number): Span {
  const numbers = known(values);
  if (!numbers.length) return [0, least];
  const low = Math.min(...numbers);
  const high = Math.max(...numbers);
  const half = Math.max(least, (high - low) * 1.16) / 2;
  return [(low + high) / 2 - half, (low + high) / 2 + half];
}

/** Round values within the span, at most about `count` of them, but two at least: one label gives no scale. */
export function ticks(span: Span, count: number, finest = 0): number[] {
  const spaced = multiples(span, Math.max(finest, (span[1] - span[0]) / count));
  if (spaced.length >= 2) return spaced;
  const finer = multiples(span, Math.max(finest, (span[1] - span[0]) / 5));
  return finer.filter((_, i) => i === 0 || i === finer.length - 1);
}

/** Of the first round step that is no finer than `rough`. */
function multiples([low, high]: Span, rough: number): number[] {
  const power = 10 ** Math.floor(Math.log10(rough));
  const step = power * ([1, 2, 5].find((factor) => factor * power >= rough) ?? 10);
  const first = Math.ceil(low / step);
  return Array.from({ length: Math.floor(high / step) - first + 1 }, (_, i) =>
    Number(((first + i) * step).toPrecision(12)),
  );
}

/** The runs of indices at which no series is missing. */
function runs(...series: Value[][]): number[][] {
  const found: number[][] = [[]];
  series[0]?.forEach((_, i) => (series.every((values) => values[i] != null) ? found.at(-1)!.push(i) : found.push([])));
  return found.filter((run) => run.length);
}

const point = (x: number, y: number) => `${x.toFixed(1)} ${y.toFixed(1)}`;

/** Broken where a value is missing. */
export function linePath(values: Value[], x: Scale, y: Scale): string {
  return runs(values)
    .map((run) => `M${run.map((i) => point(x(i), y(values[i]!))).join("L")}h0`)
    .join("");
}

export function bandPath(lower: Value[], upper: Value[], x: Scale, y: Scale): string {
  const edge = (run: number[], values: Value[]) => run.map((i) => point(x(i), y(values[i]!))).join("L");
  return runs(lower, upper)
    .map((run) => `M${edge(run, lower)}L${edge([...run].reverse(), upper)}Z`)
    .join("");
}
