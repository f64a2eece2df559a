// The layout of a tachogram's 22 intervals: five before the VPB, its coupling interval and pause, and fifteen after.
import type { Value } from "../api/events";
import { mean } from "./geometry";

export const INTERVALS = 22;
export const COUPLING = 5;
export const PAUSE = 6;
const SLOPE_BEATS = 5;

export const BEAT_TICKS = Array.from({ length: INTERVALS }, (_, i): [number, string] => [
  i,
  i < COUPLING ? `−${COUPLING - i}` : i > PAUSE ? `${i - PAUSE}` : "",
]);

/** The coupling interval and the pause are ten times the size of the response, and would flatten it. */
export const sinusOnly = (intervals: Value[]) =>
  intervals.map((value, i) => (i === COUPLING || i === PAUSE ? null : value));

/** The two levels that turbulence onset compares. */
export function onsetLevels(intervals: Value[]): { before: number; after: number } | null {
  const before = mean(intervals.slice(COUPLING - 2, COUPLING));
  const after = mean(intervals.slice(PAUSE + 1, PAUSE + 3));
  return before === null || after === null ? null : { before, after };
}

/** The regression line whose slope is `ts`, through the five intervals from beat `tt` on. */
export function slopeLine(intervals: Value[], ts: Value, tt: Value) {
  if (ts === null || tt === null) return null;
  const first = PAUSE + tt;
  const level = mean(intervals.slice(first, first + SLOPE_BEATS));
  const reach = (SLOPE_BEATS - 1) / 2;
  return level === null ? null : { first, last: first + 2 * reach, from: level - reach * ts, to: level + reach * ts };
}
