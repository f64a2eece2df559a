import { NotebookPen } from "lucide-preact";
import { useRef } from "preact/hooks";
import { PriorityMark } from "../alerts/parts";
import type { Trend } from "../api/responses";
import { query } from "../api/client";
import { useResource } from "../api/useResource";
import type { Span } from "../chart/geometry";
import { TrendChart, type TrendKind } from "../chart/TrendChart";
import { rem, useSize } from "../ui/hooks";
import { Pending } from "../ui/parts";
import { clock } from "../text/time";
import { type Entry, placeMarkers } from "./timeline";

const POINTS = 300;
const MARKER_REM = 2;

const KINDS: TrendKind[] = [
  {
    title: "Rate, /min",
    lines: [
      { column: "pr", colour: "ppg", name: "Pulse" },
      { column: "hr", colour: "ecg", name: "HR" },
    ],
    band: ["rate_min", "rate_max"],
    range: (min, max) => [Math.min(50, min - 5), Math.max(100, max + 5)],
  },
  {
    title: "SpO₂, %",
    lines: [{ column: "spo2", colour: "ppg", name: "" }],
    band: ["spo2_min", "spo2"],
    optional: true,
    range: (min) => [Math.min(88, min - 2), 100],
  },
  {
    title: "VPBs a minute",
    lines: [{ column: "vpb_min", colour: "vpb", name: "" }],
    filled: true,
    range: (_, max) => [0, Math.max(5, max + 1)],
  },
];

interface Props {
  encounter: number;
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

export function Trends({ encounter, span, entries, cursor, onPick, onZoom }: Props) {
  const markerRow = useRef<HTMLDivElement>(null);
  const marked = placeMarkers(entries, span, useSize(markerRow).width / (MARKER_REM * rem()));
  const [from, to] = span;
  const trend = useResource<Trend>(
    `encounters/${encounter}/trend${query({ from: Math.floor(from), to: Math.ceil(to), points: POINTS })}`,
  );
  const markers = cursor === undefined ? marked : [...marked, { t: cursor, colour: "accent" }];
  const { data } = trend;
  const kinds = KINDS.filter((kind) => !kind.optional || data?.[kind.lines[0]!.column].some((value) => value !== null));
  return (
    <div class="trends">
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
        kinds.map((kind) => (
          <TrendChart
            key={kind.title}
            {...{ kind, span, markers, onPick, onZoom }}
            trend={data}
            timeAxis={kind === kinds.at(-1)}
          />
        ))
      ) : (
        <Pending of={trend} />
      )}
    </div>
  );
}
