import type { ComponentChildren } from "preact";
import { useRef } from "preact/hooks";
import { rem, useSize } from "../ui/hooks";
import { formatNumber } from "../text/values";
import { type Scale, scale, type Span, ticks } from "./geometry";

export interface Axes {
  x: Scale;
  y: Scale;
  top: number;
  bottom: number;
  left: number;
  right: number;
}

interface Props {
  description: string;
  xSpan: Span;
  ySpan: Span;
  xTitle?: string;
  yTitle: string;
  /** Round numbers, unless these are given. Those that would collide are left out. */
  xTicks?: [number, string][];
  children: (axes: Axes) => ComponentChildren;
}

const tickText = (value: number) => formatNumber(value, String(value).split(".")[1]?.length ?? 0);

function spaced(all: [number, string][], x: Scale, em: number): [number, string][] {
  let taken = -Infinity;
  return all.filter(([value, text]) => {
    const half = em * (0.24 * text.length + 0.15);
    if (x(value) - half < taken) return false;
    taken = x(value) + half;
    return true;
  });
}

/** Axes and a grid in SVG, as large as the style sheet makes it. */
export function Plot({ description, xSpan, ySpan, xTitle, yTitle, xTicks, children }: Props) {
  const box = useRef<HTMLDivElement>(null);
  const { width, height } = useSize(box);
  const em = rem();
  const [left, right, top, bottom] = [2.8 * em, width - 0.6 * em, 1.7 * em, height - (xTitle ? 2.6 : 1.5) * em];
  const x = scale(xSpan, [left, right]);
  const y = scale(ySpan, [bottom, top]);
  const along = xTicks ?? ticks(xSpan, 6).map((value): [number, string] => [value, tickText(value)]);
  return (
    <div ref={box} class="plot">
      {width > 0 && (
        <svg viewBox={`0 0 ${width} ${height}`} role="img" aria-label={description}>
          <text y={0.8 * em}>{yTitle}</text>
          {ticks(ySpan, Math.max(4, (bottom - top) / (1.6 * em))).map((value) => (
            <g key={value}>
              <path class="grid" d={`M${left} ${y(value)}H${right}`} />
              <text class="end" x={left - 0.4 * em} y={y(value) + 0.25 * em}>
                {tickText(value)}
              </text>
            </g>
          ))}
          {spaced(along, x, em).map(([value, text]) => (
            <text key={value} class="middle" x={x(value)} y={bottom + 1.1 * em}>
              {text}
            </text>
          ))}
          <text class="middle" x={(left + right) / 2} y={height - 0.3 * em}>
            {xTitle}
          </text>
          {children({ x, y, top, bottom, left, right })}
        </svg>
      )}
    </div>
  );
}
