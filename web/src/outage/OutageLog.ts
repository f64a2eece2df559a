// The times when nobody was monitored, which the daemon reports, and those when this screen had no connection to it.
import { computed, type Signal } from "@preact/signals";
import type { LiveEvent, OutageEvent } from "../api/events";

/** Twice as long as snapshots repeat an outage. A dismissed one is remembered that long, so that it does not return. */
const DISMISSED_KEPT_S = 24 * 3600;
/** Each costs a request for its alerts. */
const MAX_DISCONNECTIONS = 20;
const MAX_OUTAGES = 500;

export interface Outage {
  cause: OutageEvent["cause"] | "disconnected";
  node: string | null;
  start: number;
  end: number;
}

export interface LogEntry extends Outage {
  /** `lasting`: the screen has not yet reconnected, so `end` is not known. */
  state: "lasting" | "shown" | "dismissed";
}

export const isDisconnection = (outage: Outage) => outage.cause === "disconnected";
export const outageKey = (outage: Outage) => JSON.stringify([isDisconnection(outage), outage.node, outage.start]);

export class OutageLog {
  /** Those that are over and not dismissed, the oldest first. */
  readonly shown = computed<Outage[]>(() => this.entries.value.filter(({ state }) => state === "shown"));

  /** Also kept here, because another tab that reconnects sooner ends the stored entry. */
  private disconnectedAt: number | null = null;
  private inSnapshot = false;

  constructor(private readonly entries: Signal<LogEntry[]>) {}

  /** `lastTick` is the daemon's time when it was last heard. */
  disconnect(lastTick: number): void {
    if (this.disconnectedAt !== null) return;
    this.disconnectedAt = lastTick;
    this.put({ cause: "disconnected", node: null, start: lastTick, end: lastTick, state: "lasting" });
  }

  /** For a connection that the user ended by signing out. */
  cancelDisconnection(): void {
    this.disconnectedAt = null;
    this.entries.value = this.entries.peek().filter(({ state }) => state !== "lasting");
  }

  receive(event: LiveEvent): void {
    if (event.type === "hello") this.inSnapshot = true;
    else if (event.type === "outage") this.report(event);
    else if (event.type === "tick" && this.inSnapshot) this.reconnect(event.t);
  }

  dismiss(outages: Outage[]): void {
    const keys = new Set(outages.map(outageKey));
    this.entries.value = this.entries
      .peek()
      .map((entry) => (keys.has(outageKey(entry)) ? { ...entry, state: "dismissed" } : entry));
  }

  private report({ cause, node, start, end }: OutageEvent): void {
    const outage = { cause, node, start, end };
    const known = this.entries.peek().find((entry) => outageKey(entry) === outageKey(outage));
    this.put({ ...outage, state: known?.state ?? "shown" });
  }

  private reconnect(now: number): void {
    this.inSnapshot = false;
    const starts = this.entries.peek().flatMap(({ state, start }) => (state === "lasting" ? start : []));
    if (this.disconnectedAt !== null) starts.push(this.disconnectedAt);
    this.disconnectedAt = null;
    for (const start of starts)
      this.put({ cause: "disconnected", node: null, start, end: Math.max(start, now), state: "shown" });
    this.entries.value = this.entries
      .peek()
      .filter(({ state, end }) => state !== "dismissed" || now - end < DISMISSED_KEPT_S);
  }

  private put(entry: LogEntry): void {
    const key = outageKey(entry);
    const all = [...this.entries.peek().filter((each) => outageKey(each) !== key), entry].sort(
      (a, b) => a.start - b.start,
    );
    const dropped = [
      ...all.filter(isDisconnection).slice(0, -MAX_DISCONNECTIONS),
      ...all.filter((each) => !isDisconnection(each)).slice(0, -MAX_OUTAGES),
    ];
    this.entries.value = all.filter((each) => !dropped.includes(each));
  }
}
