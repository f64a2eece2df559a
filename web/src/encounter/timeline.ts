// An encounter's alerts and logged events as one list.
import { bySeverity, isArrest, stripTime } from "../alerts/urgency";
import type { Alert, Note } from "../api/events";
import type { Span } from "../chart/geometry";
import { noteTitle } from "../text/values";

export interface Entry {
  key: string;
  t: number;
  /** Where to open the waves. */
  strip: number;
  title: string;
  detail: string;
  /** Null for a logged event. */
  alert: Alert | null;
  /** Null for an alert. */
  note: Note | null;
  colour: string;
}

/** Newest first. */
export function timeline(alerts: Alert[], notes: Note[]): Entry[] {
  const ofAlerts = alerts.map((alert) => ({
    key: `alert ${alert.id}`,
    t: alert.raised,
    strip: stripTime(alert),
    title: alert.title,
    detail: alert.reason,
    alert,
    note: null,
    colour: alert.priority,
  }));
  const ofNotes = notes.map((note) => ({
    key: `note ${note.id}`,
    t: note.t,
    strip: note.t,
    title: noteTitle(note),
    detail: [note.text, `Logged by ${note.by}`].filter(Boolean).join(" · "),
    alert: null,
    note,
    colour: "text",
  }));
  return [...ofAlerts, ...ofNotes].sort((a, b) => b.t - a.t);
}

/** The usual threshold of hypotension in dialysis. */
const LOW_SYSTOLIC_MMHG = 90;
const systolicOf = ({ note }: Entry) => note?.systolic ?? Infinity;

/** From the gravest down. */
const TIERS: ((entry: Entry) => unknown)[] = [
  ({ alert }) => alert && isArrest(alert),
  (entry) => entry.note?.kind === "hypotension" || systolicOf(entry) < LOW_SYSTOLIC_MMHG,
  ({ alert }) => alert?.priority === "high",
  ({ note }) => note?.kind === "symptom",
  ({ note }) => note?.text,
  ({ alert }) => alert?.priority === "medium",
  ({ note }) => note,
  () => true,
];
const tier = (entry: Entry) => TIERS.findIndex((holds) => holds(entry));
const byImportance = (a: Entry, b: Entry) =>
  tier(a) - tier(b) || (a.alert && b.alert ? bySeverity(a.alert, b.alert) : systolicOf(a) - systolicOf(b) || 0);

export const mostImportant = (entries: Entry[], count: number) => [...entries].sort(byImportance).slice(0, count);

/** The most important entries that fit side by side in `slots`. One that would overlap is shifted to `at`. */
export function placeMarkers(entries: Entry[], [from, to]: Span, slots: number): (Entry & { at: number })[] {
  const kept: (Entry & { at: number })[] = [];
  const width = (to - from) / slots;
  const inSpan = (t: number) => t >= from && t <= to;
  const inTheWay = (t: number) => kept.find(({ at }) => Math.abs(at - t) < 0.999 * width);
  for (const entry of mostImportant(entries, Infinity)) {
    const other = inTheWay(entry.t);
    const at = other ? other.at + (entry.t < other.t ? -width : width) : entry.t;
    if (inSpan(entry.t) && inSpan(at) && Math.abs(at - entry.t) <= width && !inTheWay(at)) kept.push({ ...entry, at });
  }
  return kept.sort((a, b) => a.t - b.t);
}

/** A span of `length_s` around `centre`, shifted to lie within the first argument. */
export function windowIn([start, end]: Span, centre: number, length_s: number): Span {
  const from = Math.max(start, Math.min(centre - length_s / 2, end - length_s));
  return [from, from + length_s];
}
