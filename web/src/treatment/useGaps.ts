import type { Gap, Treatment, Trend } from "../api/responses";
import { useResources } from "../api/useResource";
import type { Span } from "../chart/geometry";
import { gapBefore, gapsBetween, innerParts } from "./gaps";
import { treatmentPath } from "./parts";

/** Steps of a few seconds for a treatment of some hours. */
const TREND_POINTS = 2000;

/** Oldest first. */
export function useGaps(treatment: Treatment): Span[] {
  const inner = innerParts(treatment.parts);
  const trends = useResources<Trend>(
    inner.map(({ start }) => treatmentPath(treatment, "trend", { to: start, points: TREND_POINTS })),
  ).data;
  const sourceGaps = useResources<Gap[]>(
    inner.map(({ start }) => treatmentPath(treatment, "gaps", { from: start, to: start })),
  ).data;
  const beforeMoves = inner.flatMap(({ start }, i) => {
    const gap = trends?.[i] && sourceGaps?.[i] && gapBefore(start, trends[i], sourceGaps[i]);
    return gap ? [gap] : [];
  });
  return [...gapsBetween(treatment.parts), ...beforeMoves].sort((a, b) => a[0] - b[0]);
}
