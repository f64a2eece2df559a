import { useEffect, useRef, useState } from "preact/hooks";
import type { Indices, Treatment } from "../api/responses";
import { type Source, SOURCES } from "../api/events";
import { known, spanOf } from "../chart/geometry";
import { Plot } from "../chart/Plot";
import { recurrence } from "../chart/recurrence";
import { theme } from "../shell/preferences";
import { colourOf, rem } from "../ui/hooks";
import { Card, Choice, Empty, Fact } from "../ui/parts";
import { SOURCE_NAMES } from "../text/signals";
import { clock } from "../text/time";
import { plural, formatNumber, withUnit } from "../text/values";

const NO_CORRELATION: Record<string, string> = {
  "few-intervals": "too few intervals",
  "premature-beats": "too many premature beats",
};

function RecurrencePlot({ indices, source }: { indices: Indices; source: Source }) {
  const canvas = useRef<HTMLCanvasElement>(null);
  const { plot } = indices;
  const colours = theme.value;
  useEffect(() => {
    const element = canvas.current!;
    const { size, cells } = recurrence(known(plot?.nn_ms ?? []), plot?.radius_ms ?? 0);
    element.width = element.height = size;
    const context = element.getContext("2d")!;
    context.fillStyle = colourOf(element, source);
    cells.forEach((near, i) => near && context.fillRect(i % size, size - 1 - Math.floor(i / size), 1, 1));
  }, [plot, source, colours]);
  return <canvas ref={canvas} class="recurrence" role="img" aria-label="Recurrence plot" />;
}

function ForceScatter({ points, column, title }: { points: number[][]; column: number; title: string }) {
  const xs = points.map((point) => point[column]);
  const ys = points.map((point) => point[2]);
  return (
    <Plot
      description={`Onset difference against the ${title}`}
      xSpan={spanOf(xs, 100)}
      ySpan={spanOf(ys, 0.01)}
      xTitle={`The ${title}, ms`}
      yTitle="Onset difference"
    >
      {({ x, y }) => (
        <g class="series ppg scatter">
          {xs.map(
            (value, i) =>
              value != null && ys[i] != null && <circle key={i} cx={x(value)} cy={y(ys[i])} r={0.15 * rem()} />,
          )}
        </g>
      )}
    </Plot>
  );
}

function Figures({ of, source }: { of: Indices; source: Source }) {
  const why = NO_CORRELATION[of.force_excluded ?? ""];
  return (
    <dl class="facts">
      <Fact label="SDNN">{withUnit(of.sdnn_ms, 0, "ms")}</Fact>
      <Fact label="RMSSD">{withUnit(of.rmssd_ms, 0, "ms")}</Fact>
      <Fact label="pNN50">{withUnit(of.pnn50, 1, "%")}</Fact>
      <Fact label="Recurrence (REC)">{withUnit(of.rec, 1, "%")}</Fact>
      <Fact label="Determinism (DET)">{withUnit(of.det, 1, "%")}</Fact>
      <Fact label="Longest line (Lmax)">{withUnit(of.lmax, 0, "beats")}</Fact>
      <Fact label="Line entropy">{formatNumber(of.entropy, 2)}</Fact>
      {source === "ppg" && (
        <>
          <Fact label="Contour transit (TTW)">{withUnit(of.ttw_ms, 0, "ms")}</Fact>
          <Fact label="r, preceding" note={why}>
            {formatNumber(of.r_pre, 2)}
          </Fact>
          <Fact label="r, pre-preceding" note={why}>
            {formatNumber(of.r_pre_pre, 2)}
          </Fact>
          {of.age_years != null && <Fact label="Cardiovascular age">{withUnit(of.age_years, 0, "years")}</Fact>}
        </>
      )}
    </dl>
  );
}

export function ResearchTab({ treatment }: { treatment: Treatment }) {
  const sources = SOURCES.filter((each) => treatment.indices[each]);
  const [chosen, choose] = useState<Source | null>(null);
  const source = chosen ?? sources.at(-1);
  const indices = source && treatment.indices[source];
  if (!source || !indices) return <Empty>The indices need a few minutes of readable signal.</Empty>;
  const force = indices.plot?.force;
  const options = sources.map((each): [Source, string] => [each, SOURCE_NAMES[each]]);
  return (
    <div class="split">
      <Card title="Research indices" tools={<Choice label="Source" chosen={source} {...{ options, choose }} />}>
        <Figures of={indices} source={source} />
        <p class="hint">
          At {clock(indices.t)}, from {plural(indices.n, "normal interval")}. They raise no alert and are not for
          decisions on care.
        </p>
      </Card>
      <Card title="Recurrence plot">
        {indices.plot?.radius_ms != null ? (
          <RecurrencePlot indices={indices} source={source} />
        ) : (
          <Empty>Too few normal intervals.</Empty>
        )}
        <p class="hint">A dot joins two moments at which the rhythm ran alike. Time runs rightward and upward.</p>
      </Card>
      {source === "ppg" && (
        <Card title="Force-interval relations" class="wide short">
          {force?.length ? (
            <div class="pair">
              <ForceScatter points={force} column={0} title="preceding interval" />
              <ForceScatter points={force} column={1} title="pre-preceding interval" />
            </div>
          ) : (
            <Empty>Not measured now: {NO_CORRELATION[indices.force_excluded ?? ""] ?? "too few pulses"}.</Empty>
          )}
        </Card>
      )}
    </div>
  );
}
