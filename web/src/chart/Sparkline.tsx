import type { Value } from "../api/events";
import { linePath, scale, spanOf } from "./geometry";

interface Props {
  values: Value[] | undefined;
  /** The least vertical range, so that small changes do not look large. */
  minSpan: number;
  /** Draws bars from zero in place of a line. */
  bars?: boolean;
}

const MIN_SLOTS = 15;
const HEIGHT = 20;

/** The newest value is at the right edge. */
export function Sparkline({ values = [], minSpan, bars = false }: Props) {
  const [low, high] = spanOf(values, minSpan);
  const slots = Math.max(MIN_SLOTS, values.length);
  const x = (i: number) => slots - values.length + i + 0.5;
  const y = scale(bars ? [0, Math.max(minSpan, ...values.map((value) => value ?? 0))] : [low, high], [HEIGHT - 1, 1]);
  const path = bars
    ? values.map((value, i) => (value === null ? "" : `M${x(i)} ${HEIGHT}V${y(value).toFixed(1)}`)).join("")
    : linePath(values, x, y);
  return (
    <svg
      class={`sparkline ${bars ? "bars" : ""}`}
      viewBox={`0 0 ${slots} ${HEIGHT}`}
      preserveAspectRatio="none"
      aria-hidden="true"
    >
      <path d={path} />
    </svg>
  );
}
