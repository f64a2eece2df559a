// The live waves of the beds on screen. Only those are asked for, and only those take memory.
import { signal } from "@preact/signals";
import type { Beat, Source } from "../api/events";
import type { WaveRecord } from "./records";
import { Trace } from "./trace";

/** More than the widest sweep can show. */
const KEPT_VPBS = 64;
/** Wait this long after a change of view, so that one message asks for all its beds. */
const DEBOUNCE_MS = 100;
/** A bed that is shown again within this time, as in the next view, keeps its waves. */
const KEEP_AFTER_RELEASE_MS = 3000;

export interface LiveWaves {
  /** By channel. */
  traces: Trace[];
  vpbs: Beat[];
}

const watched = new Map<string, { watchers: number } & Record<Source, LiveWaves>>();
let publishTimer = 0;

export const watchedBeds = signal<string[]>([]);

function publishSoon(): void {
  publishTimer ||= setTimeout(() => {
    publishTimer = 0;
    for (const [name, { watchers }] of watched) if (!watchers) watched.delete(name);
    watchedBeds.value = [...watched.keys()];
  }, DEBOUNCE_MS);
}

export function watch(bed: string, source: Source): { waves: LiveWaves; release: () => void } {
  const entry = watched.get(bed) ?? { watchers: 0, ecg: { traces: [], vpbs: [] }, ppg: { traces: [], vpbs: [] } };
  watched.set(bed, entry);
  entry.watchers++;
  publishSoon();
  const unwatch = () => {
    entry.watchers--;
    publishSoon();
  };
  return { waves: entry[source], release: () => void setTimeout(unwatch, KEEP_AFTER_RELEASE_MS) };
}

export function storeWave(record: WaveRecord, now_ms: number): void {
  const traces = watched.get(record.bed)?.[record.source].traces;
  if (!traces) return;
  for (let channel = 0; channel < record.channels; channel++)
    (traces[channel] ??= new Trace(record.source === "ecg")).append(record, channel, now_ms);
}

export function markVpb(beat: Beat): void {
  const vpbs = watched.get(beat.bed ?? "")?.[beat.source].vpbs;
  if (vpbs && vpbs.push(beat) > KEPT_VPBS) vpbs.shift();
}

export function dropTraces(): void {
  for (const waves of [...watched.values()].flatMap(({ ecg, ppg }) => [ecg, ppg])) {
    for (const trace of waves.traces) trace.clear();
    waves.vpbs.length = 0;
  }
}
