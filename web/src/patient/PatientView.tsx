import type { EncounterSummary, PatientHistory } from "../api/responses";
import { query } from "../api/client";
import { SOURCES, type Value } from "../api/events";
import { useResource } from "../api/useResource";
import { known, linePath, spanOf } from "../chart/geometry";
import { Plot } from "../chart/Plot";
import { CsvLink } from "../encounter/EncounterTabs";
import { Verdicts } from "../encounter/TurbulenceTab";
import { groupByTreatment } from "../treatment/parts";
import { UnconfirmedOf } from "../treatment/SamePatient";
import { rem } from "../ui/hooks";
import { Card, Heading, Pending } from "../ui/parts";
import { patientDetails, patientName } from "../text/patient";
import { SOURCE_NAMES } from "../text/signals";
import { shortDay } from "../text/time";
import { plural, vpbBurden } from "../text/values";
import { Treatments } from "./Treatments";

/** Three months of dialysis. The table has them all. */
const MAX_CHARTED = 39;

type Charted = { treatments: EncounterSummary[] };

function along({ treatments }: Charted) {
  const xTicks = treatments.map(({ start }, i): [number, string] => [i, shortDay(start)]);
  return { xTicks, xSpan: [-0.5, treatments.length - 0.5] as [number, number] };
}

/** Only treatments with enough VPBs for a verdict have a point. */
function TurbulenceChart({ treatments, measure, title }: Charted & { measure: "to" | "ts"; title: string }) {
  const series = SOURCES.map((source) => {
    const decided = treatments.map(({ turbulence }) => (turbulence[source]?.verdict ? turbulence[source] : null));
    const cutoff = decided.find(Boolean)?.cutoffs?.[measure] ?? null;
    return { source, cutoff, values: decided.map((each): Value => each?.[measure] ?? null) };
  });
  const ySpan = spanOf(
    series.flatMap(({ values, cutoff }) => [0, cutoff, ...values]),
    4,
  );
  return (
    <Plot description={`${title}, by treatment`} yTitle={title} ySpan={ySpan} {...along({ treatments })}>
      {({ x, y, left, right }) =>
        series.map(({ source, values, cutoff }) => (
          <g key={source} class={`series ${source}`}>
            {cutoff !== null && <path class="guide" d={`M${left} ${y(cutoff)}H${right}`} />}
            <path class="line" d={linePath(values, x, y)} />
            {values.map((value, i) => value !== null && <circle key={i} cx={x(i)} cy={y(value)} r={0.28 * rem()} />)}
          </g>
        ))
      }
    </Plot>
  );
}

function BurdenChart({ treatments }: Charted) {
  const values = treatments.map(({ totals }) => vpbBurden(totals));
  return (
    <Plot
      description="VPB burden by treatment"
      yTitle="VPBs, % of all beats"
      ySpan={[0, 1.1 * Math.max(2, ...known(values))]}
      {...along({ treatments })}
    >
      {({ x, y, bottom }) => {
        const width = Math.min(2 * rem(), 0.6 * (x(1) - x(0)));
        return (
          <g class="series vpb">
            {values.map(
              (value, i) =>
                value !== null && (
                  <rect key={i} x={x(i) - width / 2} y={y(value) - 1} width={width} height={bottom - y(value) + 1} />
                ),
            )}
          </g>
        );
      }}
    </Plot>
  );
}

export function PatientView({ id }: { id: string }) {
  const named = query({ name: id }); // a hospital's number may contain characters that a path cannot
  const history = useResource<PatientHistory>(`patients/-${named}`);
  const patient = history.data;
  if (!patient) return <Pending of={history} />;
  const newestFirst = groupByTreatment(patient.encounters);
  const latest = newestFirst[0]?.encounter;
  const treatments = newestFirst.slice(0, MAX_CHARTED).reverse();
  return (
    <div class="page">
      <Heading
        title={<bdi>{patientName(patient)}</bdi>}
        details={[...patientDetails(patient), plural(newestFirst.length, "treatment")]}
      >
        <CsvLink path={`patients/-/export.csv${named}`} />
      </Heading>
      {latest !== undefined && <UnconfirmedOf key={latest} encounter={latest} />}
      <div class="split">
        <Card title="Treatment by treatment" class="shortest">
          <TurbulenceChart treatments={treatments} measure="ts" title="Turbulence slope, ms/beat: higher is better" />
          <TurbulenceChart treatments={treatments} measure="to" title="Turbulence onset, %: lower is better" />
          <BurdenChart treatments={treatments} />
          <p class="legend">
            {SOURCES.filter((source) => patient.turbulence[source]).map((source) => (
              <span key={source} class={`key ${source}`}>
                {SOURCE_NAMES[source]}
              </span>
            ))}
            <span>Thin dotted lines are the limits of normal.</span>
          </p>
        </Card>
        <Card title="Turbulence over all treatments">
          <Verdicts turbulence={patient.turbulence} ended={false} />
        </Card>
      </div>
      <Card title="Treatments">
        <Treatments treatments={newestFirst} />
      </Card>
    </div>
  );
}
