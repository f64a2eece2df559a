import { query, request } from "../api/client";
import type { Alert } from "../api/events";
import { everyAlert } from "../api/pages";
import type { Treatment } from "../api/responses";
import { useResources } from "../api/useResource";
import { type Entry, timeline } from "./timeline";

const ALERTS_AT_ONCE = 1000;
const REFRESH_S = 10;

const fetchAll = (path: string) =>
  everyAlert((to) => request<Alert[]>("GET", to === undefined ? path : `${path}&to=${to}`), ALERTS_AT_ONCE);

/** A treatment's events, and the newest alerts of each of its parts or all of them. */
export function useTimeline(
  { parts, end, notes }: Treatment,
  wanted: "newest" | "all",
): { entries: Entry[]; error: string | null } {
  const { data, error } = useResources<Alert[]>(
    parts.map(({ encounter }) => `alerts${query({ encounter, limit: ALERTS_AT_ONCE })}`),
    end === null ? REFRESH_S : 0,
    wanted === "all" ? fetchAll : undefined,
  );
  return { entries: timeline(data?.flat() ?? [], notes), error };
}
