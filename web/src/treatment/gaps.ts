// The times within a treatment in which its patient was not at the monitor.
import { SOURCES } from "../api/events";
import type { EncounterSpan, Gap, Trend } from "../api/responses";
import type { Span } from "../chart/geometry";

/** A patient who is away gives none of these. */
const SIGNS_OF_PATIENT = ["hr", "pr", "spo2"] as const;

const endOf = (part: EncounterSpan) => part.end ?? Infinity;

/** The times that no part covers. `parts` are oldest first. */
export function gapsBetween(parts: EncounterSpan[]): Span[] {
  return parts.slice(1).flatMap((part, i): Span[] => {
    const coveredUntil = Math.max(...parts.slice(0, i + 1).map(endOf));
    return coveredUntil < part.start ? [[coveredUntil, part.start]] : [];
  });
}

/** Those that a move has joined. The moved encounter goes on around them, so its span does not show the gap. */
export const innerParts = (parts: EncounterSpan[]) =>
  parts.filter((part, i) => parts.slice(0, i).some((earlier) => endOf(earlier) > part.start));

/**
 * The time up to `t` with neither numbers nor a signal, from the trend that leads up to it and the sources' gaps that
 * touch it. Both are needed: fibrillation has no numbers either, and one source may be off while the other reads.
 */
export function gapBefore(t: number, trend: Trend, sourceGaps: Gap[]): Span | null {
  const { step_s } = trend;
  const seen = trend.t.filter(
    (start, i) => start + step_s <= t && SIGNS_OF_PATIENT.some((key) => trend[key]?.[i] != null),
  );
  const numbersEnd = seen.length ? seen.at(-1)! + step_s : (trend.t[0] ?? t);
  const from = Math.max(numbersEnd, ...sourceGaps.map(({ start }) => start));
  return sourceGaps.length && t - from >= step_s ? [from, t] : null;
}

/** The treatment's gaps, then the sources'. A sensor that was left off says nothing about the next part's waves. */
export function gapsOnStrip(parts: EncounterSpan[], gaps: Span[], sourceGaps: Gap[]): Gap[] {
  const untilNextPart = (gap: Gap) => {
    const next = parts.find(({ start }) => start > gap.start)?.start;
    return next === undefined ? gap : { ...gap, end: Math.min(gap.end ?? next, next) };
  };
  return [
    ...gaps.flatMap(([start, end]) => SOURCES.map((source) => ({ source, start, end, cause: "away" }))),
    ...sourceGaps.map(untilNextPart),
  ];
}
