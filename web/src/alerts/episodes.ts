import type { Alert } from "../api/events";

/**
 * Leaves out the alerts for which a later one of their episode stands, with its count. A red one always stays, since
 * each needs its own answer.
 */
export function latestOfEachEpisode(alerts: Alert[]): Alert[] {
  const latest = new Map<number, number>();
  for (const { id, episode = id } of alerts) latest.set(episode, Math.max(id, latest.get(episode) ?? 0));
  return alerts.filter(({ id, episode = id, priority }) => priority === "high" || latest.get(episode) === id);
}
