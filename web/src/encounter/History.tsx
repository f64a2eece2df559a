import { useEffect, useRef, useState } from "preact/hooks";
import { AlertTags } from "../alerts/parts";
import { acknowledgedText, closureText, reminderText } from "../alerts/words";
import type { Treatment } from "../api/responses";
import type { Span } from "../chart/geometry";
import { address } from "../shell/address";
import { replaceAddress, route } from "../shell/route";
import { Card, Choice, Empty } from "../ui/parts";
import { timeOrDate } from "../text/time";
import { STORE_LAG_S, Strip } from "./Strip";
import { type Entry, windowIn } from "./timeline";
import { EntryMark, Trends } from "./Trends";
import { useTimeline } from "./useTimeline";

const SHORTEST_S = 120;
const ZOOMS: [number, string][] = [
  [900, "15 min"],
  [3600, "1 h"],
  [4 * 3600, "4 h"],
  [Infinity, "All"],
];

function Events({
  entries,
  t,
  now,
  onPick,
}: {
  entries: Entry[];
  t: number;
  now: number;
  onPick: (t: number) => void;
}) {
  return (
    <ol>
      {entries.map((entry) => (
        <li key={entry.key}>
          <button aria-current={Math.abs(entry.strip - t) < 0.01} onClick={() => onPick(entry.strip)}>
            <EntryMark entry={entry} />
            <span>
              <strong>{entry.title}</strong> {entry.alert && <AlertTags alert={entry.alert} inOwnRecord />}
              <small>{entry.detail}</small>
              {entry.alert?.reminder && <small>{reminderText(entry.alert)}</small>}
              {entry.alert?.acknowledged && <small>{acknowledgedText(entry.alert)}</small>}
              {entry.alert?.closed_by && <small>{closureText(entry.alert)}</small>}
            </span>
            <time>{timeOrDate(entry.t, now)}</time>
          </button>
        </li>
      ))}
    </ol>
  );
}

/** The strip, the trends and the events. Picking a time in any of them moves the strip there. */
export function History({ treatment, gaps, now }: { treatment: Treatment; gaps: Span[]; now: number }) {
  const { entries, error } = useTimeline(treatment, "newest");
  /** Seconds to show around the strip, or a span selected by dragging. */
  const [zoom, setZoom] = useState<number | Span>(Infinity);
  const { view, name, t: asked } = route.value;
  const open = treatment.end === null;
  const end = Math.max(treatment.end ?? now, asked ?? 0);
  const t = asked ?? end - (open ? STORE_LAG_S + 5 : 0);
  const all: Span = [treatment.start, Math.max(end, treatment.start + SHORTEST_S)];
  const span = Array.isArray(zoom) ? zoom : zoom < all[1] - all[0] ? windowIn(all, t, zoom) : all;

  // When the address names a time, as an alert's link does, scroll the strip into view.
  const top = useRef<HTMLDivElement>(null);
  useEffect(() => {
    if (asked !== null) top.current!.firstElementChild!.scrollIntoView({ block: "nearest" });
  }, [asked]);

  const move = (to: number | null) =>
    replaceAddress(address(view, name, "history", to && Math.max(treatment.start, Math.min(to, end))));
  return (
    <div ref={top} class="history">
      <Strip
        alerts={entries.flatMap(({ alert }) => alert ?? [])}
        whole={[treatment.start, end + (open && asked ? 5 : 0)]}
        {...{ treatment, gaps, open, t }}
        onMove={move}
      />
      <Card
        title="Trends"
        tools={<Choice<number | Span> label="Length shown" options={ZOOMS} chosen={zoom} choose={setZoom} />}
      >
        <Trends {...{ treatment, gaps, span, entries }} cursor={t} onPick={move} onZoom={setZoom} />
      </Card>
      <Card title="Alerts and events" class="events">
        {error && <p class="problem">The alerts could not be read. {error}</p>}
        {entries.length ? <Events {...{ entries, t, now }} onPick={move} /> : !error && <Empty>None.</Empty>}
      </Card>
    </div>
  );
}
