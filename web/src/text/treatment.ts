import type { EncounterSpan } from "../api/responses";
import type { Span } from "../chart/geometry";
import { clock, day, shortDay, shortDuration } from "./time";
import { bedName } from "./values";

const dated = (t: number) => `${shortDay(t)}, ${clock(t)}`;

function spanText(start: number, end: number | null): string {
  if (end === null) return `since ${dated(start)}`;
  return `${dated(start)} to ${day(start) === day(end) ? clock(end) : dated(end)}`;
}

export const partText = ({ bed, start, end }: EncounterSpan) => `${bedName(bed)}, ${spanText(start, end)}`;

/** It does not say "not monitored", since a recording that nobody has confirmed may lie in a gap. */
export function gapsText(gaps: Span[]): string {
  const spans = gaps.map(([start, end]) => `${spanText(start, end)} (${shortDuration(end - start)})`);
  return `${gaps.length > 1 ? "Gaps" : "Gap"} in the treatment: ${spans.join("; ")}.`;
}

export const bedsText = (parts: EncounterSpan[]) => [...new Set(parts.map(({ bed }) => bedName(bed)))].join(", ");
