// How many alerts the unit gets, and how soon they are answered.
import type { ComponentChildren } from "preact";
import { useState } from "preact/hooks";
import { query } from "../api/client";
import type { AlertKind, AlertLoad, LoadFigures } from "../api/responses";
import { useResource } from "../api/useResource";
import { unit, unitParameter } from "../live/screen";
import { station } from "../live/station";
import { address } from "../shell/address";
import { countdown, period } from "../text/time";
import { bedName, BLANK, formatNumber } from "../text/values";
import { Card, Choice, Empty, Fact, Heading, Pending, Table } from "../ui/parts";
import { PriorityMark } from "./parts";
import { PRIORITIES } from "./urgency";

const HOUR_S = 3600;
const PERIODS: [number, string][] = [
  [8 * HOUR_S, "8 h"],
  [24 * HOUR_S, "24 h"],
  [7 * 24 * HOUR_S, "7 days"],
  [30 * 24 * HOUR_S, "30 days"],
];
const REFRESH_S = 60;
const HEADINGS = ["#Sounded per bed-hour", "#All per bed-hour", "#Sounded", "#Answered", "#Answered within"];

const answerTime = (seconds: number | null) =>
  seconds === null ? BLANK : seconds < 60 ? `${Math.round(seconds)} s` : `${countdown(seconds)} min`;
const loudestFirst = (a: LoadFigures, b: LoadFigures) =>
  (b.sounded_per_bed_hour ?? 0) - (a.sounded_per_bed_hour ?? 0) || b.sounded - a.sounded || b.alerts - a.alerts;

interface BreakdownProps<Row> {
  by: string;
  rows: Row[];
  name: (row: Row) => ComponentChildren;
}

function Breakdown<Row extends LoadFigures>({ by, rows, name }: BreakdownProps<Row>) {
  const title = `By ${by.toLowerCase()}`;
  return (
    <Card title={title}>
      <Table label={title} headings={[by, ...HEADINGS]}>
        {rows.map((row, i) => (
          <tr key={i}>
            <th scope="row">{name(row)}</th>
            <td class="number">{formatNumber(row.sounded_per_bed_hour, 2)}</td>
            <td class="number">{formatNumber(row.alerts_per_bed_hour, 2)}</td>
            <td class="number">
              {row.sounded} of {row.alerts}
            </td>
            <td class="number">{row.answered}</td>
            <td class="number">
              {answerTime(row.answer_median_s)}
              {row.answered > 1 && <small>9 in 10: {answerTime(row.answer_p90_s)}</small>}
            </td>
          </tr>
        ))}
      </Table>
    </Card>
  );
}

function Load({ length_s }: { length_s: number }) {
  const [from] = useState(() => station.time.peek() - length_s);
  const load = useResource<AlertLoad>(`alert-load${query({ unit: unitParameter.value, from })}`, REFRESH_S);
  const kinds = useResource<AlertKind[]>("alert-kinds").data;
  if (!load.data) return <Pending of={load} />;
  const { all, by_kind, by_priority, by_bed } = load.data;
  if (!by_bed.length) return <Empty>Nobody was monitored in this time.</Empty>;
  return (
    <>
      <Card title={period(from, null)}>
        <dl class="facts">
          <Fact label="Sounded per bed-hour">{formatNumber(all.sounded_per_bed_hour, 2)}</Fact>
          <Fact label="Alerts" note={`${all.sounded} sounded, ${all.answered} answered`}>
            {all.alerts}
          </Fact>
          <Fact label="Half answered within" note={all.answered > 1 && `9 in 10: ${answerTime(all.answer_p90_s)}`}>
            {answerTime(all.answer_median_s)}
          </Fact>
          <Fact label="Bed-hours monitored">{formatNumber(all.bed_hours, 1)}</Fact>
        </dl>
      </Card>
      {all.alerts > 0 && (
        <>
          <Breakdown
            by="Kind"
            rows={[...by_kind].sort(loudestFirst)}
            name={({ kind }) => kinds?.find((each) => each.kind === kind)?.label ?? kind}
          />
          <Breakdown
            by="Priority"
            rows={PRIORITIES.flatMap((priority) => by_priority.filter((row) => row.priority === priority))}
            name={({ priority }) => (
              <>
                <PriorityMark priority={priority} /> {priority}
              </>
            )}
          />
        </>
      )}
      <Breakdown
        by="Bed"
        rows={[...by_bed].sort(loudestFirst)}
        name={({ bed, bed_hours }) => (
          <>
            <a href={address("bed", bed)}>{bedName(bed)}</a>
            <small>{formatNumber(bed_hours, 1)} h monitored</small>
          </>
        )}
      />
      <p class="hint">
        “Answered within” is the median from an alert's first sound to its first answer. Those that nobody answered are
        not in it.
      </p>
    </>
  );
}

export function AlertLoadView() {
  const [length_s, setLength] = useState(24 * HOUR_S);
  return (
    <div class="page">
      <Heading title="Alert load" details={[unit.value ?? "All units"]}>
        <Choice label="Period" options={PERIODS} chosen={length_s} choose={setLength} />
      </Heading>
      <Load key={`${unit.value} ${length_s}`} length_s={length_s} />
    </div>
  );
}
