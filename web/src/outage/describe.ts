// What to tell staff about past outages.
import type { Alert } from "../api/events";
import { timeOrDate } from "../text/time";
import { isDisconnection, type Outage } from "./OutageLog";

/** A screen notices an outage, and its end, within this time. */
const NOTICE_S = 10;
/** A bed's clock, which dates its alerts, may differ this much from the daemon's. */
const SKEW_S = 2;

const CAUSES: Record<string, string> = { stopped: "was stopped", crashed: "crashed", frozen: "was frozen" };

export function outageText(outage: Outage, now: number): string {
  const period = `from ${timeOrDate(outage.start, now)} to ${timeOrDate(outage.end, now)}`;
  if (isDisconnection(outage)) return `This screen was not live ${period}.`;
  const cause = CAUSES[outage.cause] ?? "was down";
  return outage.node === null
    ? `Not monitored ${period}: the monitor ${cause}.`
    : `The beds of ${outage.node} were not monitored ${period}: their monitor ${cause}.`;
}

/** Leaves out each disconnection that only repeats an outage of the daemon. */
export function withoutRepeats(outages: Outage[]): Outage[] {
  const ofDaemon = outages.filter((outage) => !isDisconnection(outage) && outage.node === null);
  const isExplained = ({ start, end }: Outage) =>
    ofDaemon.some((outage) => start >= outage.start - NOTICE_S && end <= outage.end + NOTICE_S);
  return outages.filter((outage) => !isDisconnection(outage) || !isExplained(outage));
}

/** The `count` longest, in their own order. */
export function longest(outages: Outage[], count: number): Outage[] {
  const chosen = [...outages].sort((a, b) => b.end - b.start - (a.end - a.start)).slice(0, count);
  return outages.filter((outage) => chosen.includes(outage));
}

/** The outage's time, widened so that no alert at its edge is overlooked. */
export const searchSpan = ({ start, end }: Outage) => ({ from: start - SKEW_S, to: end + SKEW_S });

/** Whether it was raised, sounded and closed within the outage, so that this screen never showed it. */
export function cameAndWent(alert: Alert, outage: Outage): boolean {
  const { open, hidden, raised, cleared, acknowledged, closed_by } = alert;
  const { from, to } = searchSpan(outage);
  return (
    !open &&
    !hidden &&
    alert.sounded_after_s !== null &&
    raised >= from &&
    Math.max(cleared ?? Infinity, acknowledged?.t ?? 0, closed_by?.t ?? 0) <= to
  );
}
