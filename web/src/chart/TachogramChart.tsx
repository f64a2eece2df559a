// The mean response to a VPB, after figure 2 of Gil et al. 2013.
import type { Tachogram } from "../api/responses";
import { type BySource, SOURCES, type Turbulence, type Value } from "../api/events";
import { rem } from "../ui/hooks";
import { SOURCE_NAMES } from "../text/signals";
import { plural, withUnit } from "../text/values";
import { bandPath, linePath, spanOf } from "./geometry";
import { type Axes, Plot } from "./Plot";
import { BEAT_TICKS, COUPLING, INTERVALS, onsetLevels, PAUSE, sinusOnly, slopeLine } from "./tachogram";

/** The least vertical range, so that a flat response is not magnified. */
const MIN_SPAN_MS = 80;
const MIN_TRANSIT_SPAN_MS = 20;
const X_SPAN: [number, number] = [-0.5, INTERVALS - 0.5];

function VpbColumn({ x, top, bottom }: Axes) {
  return (
    <g class="vpb">
      <rect class="band" x={x(COUPLING - 0.5)} width={x(2) - x(0)} y={top} height={bottom - top} />
      <text class="middle strong" x={x(COUPLING + 0.5)} y={bottom - 0.4 * rem()}>
        VPB
      </text>
    </g>
  );
}

function Points({ values, axes: { x, y } }: { values: Value[]; axes: Axes }) {
  return (
    <>
      <path class="line" d={linePath(values, x, y)} />
      {values.map((value, i) => value !== null && <circle key={i} cx={x(i)} cy={y(value)} r={0.17 * rem()} />)}
    </>
  );
}

function Measures({ mean_ms, of, axes }: { mean_ms: Value[]; of: Turbulence; axes: Axes }) {
  const { x, y, top, bottom } = axes;
  const onset = onsetLevels(mean_ms);
  const slope = slopeLine(mean_ms, of.ts, of.tt);
  const em = rem();
  return (
    <g class="measure">
      {onset && (
        <>
          <path class="guide" d={`M${x(COUPLING - 2)} ${y(onset.before)}H${x(PAUSE + 2)}`} />
          <path
            d={`M${x(PAUSE + 1)} ${y(onset.after)}H${x(PAUSE + 2)}M${x(PAUSE + 1.5)} ${y(onset.after)}V${y(onset.before)}`}
          />
          <text
            class="strong"
            x={x(PAUSE + 0.7)}
            y={Math.min(bottom - 0.3 * em, y(Math.min(onset.before, onset.after)) + 1.7 * em)}
          >
            Onset {withUnit(of.to, 1, "%")}
          </text>
        </>
      )}
      {slope && (
        <>
          <path d={`M${x(slope.first)} ${y(slope.from)}L${x(slope.last)} ${y(slope.to)}`} />
          <text
            class="strong end"
            x={x(Math.max(slope.last, PAUSE + 7))}
            y={Math.max(top, y(Math.max(slope.from, slope.to)) - 1.2 * em)}
          >
            Slope {withUnit(of.ts, 1, "ms/beat")}
          </text>
        </>
      )}
    </g>
  );
}

/** Onset and slope are drawn in for `measured`'s source. */
export function TachogramChart({
  tachograms,
  measured,
}: {
  tachograms: BySource<Tachogram>;
  measured: Turbulence | null;
}) {
  const shown = SOURCES.flatMap((source) => (tachograms[source]?.n ? [{ source, ...tachograms[source] }] : []));
  const all = shown.flatMap(({ mean_ms, q1_ms, q3_ms }) => [mean_ms, q1_ms, q3_ms].flatMap(sinusOnly));
  const own = shown.find(({ source }) => source === measured?.source);
  return (
    <figure>
      <Plot
        description="The mean intervals between beats around a VPB"
        xSpan={X_SPAN}
        ySpan={spanOf(all, MIN_SPAN_MS)}
        xTicks={BEAT_TICKS}
        xTitle="Beats before and after"
        yTitle="Interval, ms"
      >
        {(axes) => (
          <>
            <VpbColumn {...axes} />
            {[...shown].reverse().map(({ source, mean_ms, q1_ms, q3_ms }) => (
              <g key={source} class={`series ${source}`}>
                <path class="band" d={bandPath(sinusOnly(q1_ms), q3_ms, axes.x, axes.y)} />
                <Points values={sinusOnly(mean_ms)} axes={axes} />
              </g>
            ))}
            {own && measured && !measured.withheld && <Measures mean_ms={own.mean_ms} of={measured} axes={axes} />}
          </>
        )}
      </Plot>
      <figcaption class="legend">
        {shown.map(({ source, n, mean_ms }) => (
          <span key={source} class={`key ${source}`}>
            {SOURCE_NAMES[source]}, {plural(n, "VPB")}
            {mean_ms[COUPLING] != null &&
              `: after ${withUnit(mean_ms[COUPLING], 0, "ms")}, pause ${withUnit(mean_ms[PAUSE], 0, "ms")}`}
          </span>
        ))}
        <span>The bands hold the middle half.</span>
      </figcaption>
    </figure>
  );
}

export function TransitChart({ transit_ms }: { transit_ms: Value[] }) {
  return (
    <Plot
      description="The mean pulse transit time around a VPB"
      xSpan={X_SPAN}
      ySpan={spanOf(transit_ms, MIN_TRANSIT_SPAN_MS)}
      xTicks={BEAT_TICKS}
      xTitle="Beats before and after"
      yTitle="Transit time, ms"
    >
      {(axes) => (
        <>
          <VpbColumn {...axes} />
          <g class="series">
            <Points values={transit_ms} axes={axes} />
          </g>
        </>
      )}
    </Plot>
  );
}
