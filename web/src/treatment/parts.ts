// How a treatment is made of encounters.
import { query } from "../api/client";
import type { Value } from "../api/events";
import type { EncounterSpan, EncounterSummary, Treatment } from "../api/responses";

/** On a node of release 1, each encounter is a treatment. */
export function treatmentOf<Of extends { encounter: Value; treatment?: Value }>(of: Of): Of["encounter"] {
  return of.treatment ?? of.encounter;
}

export const isJoined = ({ parts }: Pick<Treatment, "parts">) => parts.length > 1;

/** Changes when a part is joined, taken out or re-dated, after which nothing that was read before may be shown. */
export const partsKey = ({ parts }: Treatment) => parts.map(({ encounter, start }) => `${encounter} ${start}`).join();

/** A route of the whole treatment. A node of release 1 refuses `scope`, and has no treatment that needs it. */
export const treatmentPath = (treatment: Treatment, route: string, parameters: Parameters<typeof query>[0] = {}) =>
  `encounters/${treatment.encounter}/${route}${query({ ...parameters, scope: isJoined(treatment) ? "treatment" : null })}`;

/** The parts that staff have joined to the encounter with which the treatment began. */
export function joinedParts(treatment: Treatment): EncounterSpan[] {
  const { parts } = treatment;
  const original = parts.find(({ encounter }) => encounter === treatmentOf(treatment)) ?? parts[0];
  return parts.filter((part) => part !== original);
}

/** The part that has the time, or else the nearest. The daemon files a note only near its encounter's own time. */
export function partAt(parts: EncounterSpan[], t: number): EncounterSpan | undefined {
  const distance = ({ start, end }: EncounterSpan) => Math.max(0, start - t, t - (end ?? Infinity));
  return [...parts].sort((a, b) => distance(a) - distance(b))[0];
}

export interface ListedTreatment extends EncounterSummary {
  parts: EncounterSpan[];
}

/** One entry for each treatment, newest first, with the figures of its open or last encounter, which cover them all. */
export function groupByTreatment(encounters: EncounterSummary[]): ListedTreatment[] {
  const groups = new Map<number, EncounterSummary[]>();
  for (const each of [...encounters].sort((a, b) => a.start - b.start))
    groups.set(treatmentOf(each), [...(groups.get(treatmentOf(each)) ?? []), each]);
  return [...groups.values()].reverse().map((parts) => {
    const last = parts.reduce((a, b) => ((b.end ?? Infinity) >= (a.end ?? Infinity) ? b : a));
    return { ...last, start: parts[0]!.start, parts };
  });
}

/** Ids rise with time, and a treatment has its first encounter's. A list that was cut off may lack that encounter. */
export const mayLackEarlierParts = (listed: ListedTreatment) =>
  listed.parts.every(({ encounter }) => encounter > treatmentOf(listed));
