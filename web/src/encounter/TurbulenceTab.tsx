import type { Agreement, Comparison, Tachogram, Treatment } from "../api/responses";
import { type BySource, SOURCES, type Turbulence } from "../api/events";
import { useResource } from "../api/useResource";
import { Verdict } from "../bed/status";
import { TachogramChart, TransitChart } from "../chart/TachogramChart";
import { treatmentPath } from "../treatment/parts";
import { Card, Empty, Fact, Pending, Table } from "../ui/parts";
import { SOURCE_NAMES } from "../text/signals";
import { primaryTurbulence, turbulenceText } from "../text/turbulence";
import { between, plural, formatNumber, withUnit } from "../text/values";

const REFRESH_S = 15;

export function MeanResponse({ treatment }: { treatment: Treatment }) {
  const tachograms = useResource<BySource<Tachogram>>(
    treatmentPath(treatment, "tachogram"),
    treatment.end === null ? REFRESH_S : 0,
  );
  const { data } = tachograms;
  if (!data) return <Pending of={tachograms} />;
  if (!data.ecg?.n && !data.ppg?.n) return <Empty>No single VPB amid regular beats has been seen.</Empty>;
  return <TachogramChart tachograms={data} measured={primaryTurbulence(treatment.turbulence)} />;
}

function Measures({ of }: { of: Turbulence }) {
  const note = (interval: string | null, side: string, cutoff: number | null | undefined) =>
    [interval && `95%: ${interval}`, cutoff != null && `Normal ${side} ${formatNumber(cutoff, 1)}`]
      .filter(Boolean)
      .join("\n");
  const recent = of.window?.ts != null && `${withUnit(of.window.to, 1, "%")}, ${withUnit(of.window.ts, 1, "ms/beat")}`;
  return (
    <dl class="facts">
      <Fact label="Onset (TO)" note={note(between(of.to_ci, 1), "below", of.cutoffs?.to)}>
        {withUnit(of.to, 1, "%")}
      </Fact>
      <Fact label="Slope (TS)" note={note(between(of.ts_ci, 1), "above", of.cutoffs?.ts)}>
        {withUnit(of.ts, 1, "ms/beat")}
      </Fact>
      <div class="secondary details">
        <dt class="visually-hidden">Further measures</dt>
        <dd>Corrected slope {formatNumber(of.nts, 1)}</dd>
        <dd>Timing: beat {formatNumber(of.tt)}</dd>
        <dd>Shape {formatNumber(of.t_sigma, 2)}</dd>
        {of.category !== null && <dd>Category {of.category}</dd>}
        {recent && (
          <dd>
            Last hour: {recent}, {plural(of.window!.n, "VPB")}
          </dd>
        )}
      </div>
    </dl>
  );
}

/** The verdict in words, with the figures behind it, for each source. */
export function Verdicts({ turbulence, ended }: { turbulence: BySource<Turbulence>; ended: boolean }) {
  const first = primaryTurbulence(turbulence);
  const others = SOURCES.flatMap((source) => (turbulence[source] === first ? [] : (turbulence[source] ?? [])));
  return (
    <div class="verdicts">
      {[first, ...others].map((each) => (
        <div key={each?.source}>
          <Verdict text={turbulenceText(each, ended)} />
          {each === first && <p>{turbulenceText(each, ended).meaning}</p>}
          {each && each.n > 0 && !each.withheld && <Measures of={each} />}
        </div>
      ))}
    </div>
  );
}

const FIGURES = {
  "Onset (TO)":
    "How much the two beats after the pause are shortened. A healthy heart speeds up, which makes it negative.",
  "Slope (TS)": "How fast the heart then slows again. The higher, the livelier the reflex.",
  "95%": "The range in which the true value probably lies. It narrows as more VPBs are seen.",
  "Corrected slope": "The slope without what chance adds when VPBs are few, and scaled to a rate of 75.",
  Timing: "The beat after the pause at which the steepest slowing begins.",
  Shape: "How much the response looks like a healthy one. It is for research, and no part of the verdict.",
  Category: "How many of onset and slope are abnormal: 0 is normal, 1 reduced and 2 blunted.",
  "Last hour": "Onset and slope from the latest VPBs alone.",
};

function FigureMeanings() {
  return (
    <dl class="meanings">
      {Object.entries(FIGURES).map(([name, meaning]) => (
        <div key={name}>
          <dt>{name}</dt> <dd>{meaning}</dd>
        </div>
      ))}
    </dl>
  );
}

function AgreementTable({ agreement }: { agreement: Agreement }) {
  const row = (name: string, { ecg, ppg, bias, limits }: Comparison) => (
    <tr>
      <th scope="row">{name}</th>
      {[
        formatNumber(ecg, 1),
        formatNumber(ppg, 1),
        formatNumber(bias, 1),
        between(limits, 1) ?? formatNumber(null),
      ].map((text, i) => (
        <td key={i} class="number">
          {text}
        </td>
      ))}
    </tr>
  );
  return (
    <Table
      label="Agreement"
      headings={["Measure", `#${SOURCE_NAMES.ecg}`, `#${SOURCE_NAMES.ppg}`, "#Bias", "#95% limits"]}
    >
      {row("Onset, %", agreement.to)}
      {row("Slope, ms/beat", agreement.ts)}
    </Table>
  );
}

export function TurbulenceTab({ treatment }: { treatment: Treatment }) {
  const { agreement } = treatment;
  return (
    <div class="split">
      <Card title="The heart's mean response to a VPB">
        <MeanResponse treatment={treatment} />
      </Card>
      <Card title="Turbulence">
        <Verdicts turbulence={treatment.turbulence} ended={treatment.end !== null} />
      </Card>
      {agreement?.transit_ms && (
        <Card title="Pulse transit time around a VPB" class="short">
          <TransitChart transit_ms={agreement.transit_ms} />
          <p class="hint">It includes the devices' own unknown delays: read its changes, not its level.</p>
        </Card>
      )}
      {agreement && (
        <Card title="Oximeter against ECG">
          <AgreementTable agreement={agreement} />
          <p class="hint">On the {plural(agreement.n, "VPB")} that both accepted, by Bland and Altman's method.</p>
        </Card>
      )}
      <Card title="What the figures mean">
        <FigureMeanings />
      </Card>
    </div>
  );
}
