// Chooses from the table of measures what each view shows.
import type { BedInfo, Numbers } from "../api/events";
import type { Span } from "../chart/geometry";
import { formatNumber } from "../text/values";
import { type Measure, MEASURES } from "./table";

/** A measure followed by its fallbacks. */
export type MeasureGroup = [Measure, ...Measure[]];

export function groupsIn(view: "vitals" | "trends", measures = MEASURES): MeasureGroup[] {
  const shown = measures.filter(({ shows }) => shows.includes(view));
  return shown
    .filter(({ fallbackFor }) => !fallbackFor)
    .map((main) => [main, ...shown.filter(({ fallbackFor }) => fallbackFor === main.key)]);
}

/** The group's first measure that has a value, or else its first that the bed can measure. */
export function currentOf(group: MeasureGroup, { signals }: BedInfo, numbers: Numbers | null): Measure | undefined {
  const possible = group.filter(({ source }) => !source || signals[source]);
  return possible.find(({ key }) => numbers?.[key] != null) ?? possible[0];
}

/** A fallback is left out while it is shown among the vitals. */
export function detailsOf(numbers: Numbers | null, measures = MEASURES): Measure[] {
  return measures.filter(
    ({ key, shows, fallbackFor }) =>
      shows.includes("details") && numbers?.[key] != null && (!fallbackFor || numbers[fallbackFor] != null),
  );
}

export function limitsText({ limits, decimals }: Measure, info: BedInfo): string {
  const [low, high] = [limits?.low, limits?.high].map(
    (key) => key && formatNumber(info.limits?.[key]?.value, decimals),
  );
  if (low && high) return `${low}–${high}`;
  return low ? `≥${low}` : high ? `≤${high}` : "";
}

export const chartTitle = ({ title, label, unit }: Measure) => title ?? [label, unit].filter(Boolean).join(", ");

/** Ten steps of the last digit, unless the table says otherwise. */
export const minSpanOf = ({ minSpan, decimals }: Measure) => minSpan ?? 10 ** (1 - decimals);

/** The trend chart's vertical range, for values from `min` to `max`. */
export function axisRange(measure: Measure, min: number | null, max: number | null): Span {
  const middle = ((min ?? 0) + (max ?? 0)) / 2;
  const half = minSpanOf(measure) / 2;
  const [low, high] = measure.axis ?? [middle - half, middle + half];
  const margin = (high - low) / 10;
  return [min !== null && min < low ? min - margin : low, max !== null && max > high ? max + margin : high];
}

/** The style that gives an element the measure's colour. */
export const colourStyle = ({ colour }: Measure) => ({ "--signal": `var(--${colour})` });
