// Which alerts and events go on the report's first page.
import { latestOfEachEpisode } from "../alerts/episodes";
import { type Entry, mostImportant } from "./timeline";

export const LINE_CHARACTERS = 110;
/** The gravest are listed even if they run over to a second page. */
const LEAST_ENTRIES = 4;
/** For the time, the mark and the tags. */
const LEADING_CHARACTERS = 20;

const linesOf = ({ title, detail }: Entry) =>
  Math.ceil((LEADING_CHARACTERS + title.length + detail.length) / LINE_CHARACTERS);

/** The gravest entries that fit in so many lines, oldest first. A silent repeat is left to the latest of its episode. */
export function gravestEntries(entries: Entry[], lines: number): Entry[] {
  const latest = new Set(latestOfEachEpisode(entries.flatMap(({ alert }) => alert ?? [])));
  const distinct = entries.filter(({ alert }) => !alert || alert.sounded_after_s !== null || latest.has(alert));
  let used = 0;
  return mostImportant(distinct, Infinity)
    .filter((entry, i) => (used += linesOf(entry)) <= lines || i < LEAST_ENTRIES)
    .sort((a, b) => a.t - b.t);
}
