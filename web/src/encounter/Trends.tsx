import { NotebookPen } from "lucide-preact";
import { useRef } from "preact/hooks";
import { PriorityMark } from "../alerts/parts";
import type { Treatment, Trend } from "../api/responses";
import { useResource } from "../api/useResource";
import type { Span } from "../chart/geometry";
import { hasValues, TrendChart } from "../chart/TrendChart";
import { groupsIn } from "../measures/select";
import { treatmentPath } from "../treatment/parts";
import { rem, useSize } from "../ui/hooks";
import { Pending } from "../ui/parts";
import { kindsInDoubt } from "../text/premature";
import { clock } from "../text/time";
import { type Entry, placeMarkers } from "./timeline";

const POINTS = 300;
const MARKER_REM = 2;
const CHARTS = groupsIn("trends");

interface Props {
  treatment: Treatment;
  gaps: Span[];
  span: Span;
  entries: Entry[];
  /** The strip's time. */
  cursor?: number;
  onPick?: (t: number) => void;
  onZoom?: (span: Span) => void;
}

export const EntryMark = ({ entry }: { entry: Entry }) =>
  entry.alert ? (
    <PriorityMark priority={entry.alert.priority} />
  ) : (
    <span class="mark logged">
      <NotebookPen />
    </span>
  );

export function Trends({ treatment, gaps, span, entries, cursor, onPick, onZoom }: Props) {
  const markerRow = useRef<HTMLDivElement>(null);
  const marked = placeMarkers(entries, span, useSize(markerRow).width / (MARKER_REM * rem()));
  const [from, to] = span;
  const trend = useResource<Trend>(
    treatmentPath(treatment, "trend", { from: Math.floor(from), to: Math.ceil(to), points: POINTS }),
  );
  const markers = cursor === undefined ? marked : [...marked, { t: cursor, colour: "accent" }];
  const { data } = trend;
  const charts = CHARTS.filter((group) => group.some((each) => each.alwaysCharted || (data && hasValues(data, each))));
  return (
    <div class="trends" style={{ "--charts": charts.length }}>
      <div ref={markerRow} class="markers">
        {marked.map((entry) => (
          <button
            key={entry.key}
            style={{ left: `${(100 * (entry.at - from)) / (to - from)}%` }}
            title={`${clock(entry.t)} ${entry.title}`}
            aria-label={`${clock(entry.t)} ${entry.title}`}
            disabled={!onPick}
            onClick={() => onPick?.(entry.strip)}
          >
            <EntryMark entry={entry} />
          </button>
        ))}
      </div>
      {data ? (
        charts.map((measures) => (
          <TrendChart
            key={measures[0].key}
            {...{ measures, span, gaps, markers, onPick, onZoom }}
            trend={data}
            caveat={measures[0].key === "vpb_min" && kindsInDoubt(treatment.totals) && "some may be atrial"}
            timeAxis={measures === charts.at(-1)}
          />
        ))
      ) : (
        <Pending of={trend} />
      )}
    </div>
  );
}
