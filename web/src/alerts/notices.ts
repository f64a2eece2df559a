// What the tab's title and the desktop notifications say. Both show on a locked screen, so they never name a patient.
import type { Alert } from "../api/events";
import { bedName } from "../text/values";
import { isArrest } from "./urgency";

export interface Notice {
  key: string;
  title: string;
  body: string;
  bed: string | null;
  /** It stays in the title, but needs no notification. */
  acknowledged: boolean;
}

/** Changes whenever an alert has to be announced again. */
export const announcementKey = (alert: Alert) => `${alert.id} ${alert.priority} ${alert.escalation}`;

const noticeOf = (alert: Alert): Notice => ({
  key: announcementKey(alert),
  title: `${bedName(alert.bed)}: ${alert.title}`,
  body: alert.reason,
  bed: alert.bed,
  acknowledged: !!alert.acknowledged,
});

/** Every arrest, then the page's own fault, then the other unacknowledged alerts. */
export function noticesOf(sorted: Alert[], fault: string | null): Notice[] {
  return [
    ...sorted.filter(isArrest).map(noticeOf),
    ...(fault ? [{ key: fault, title: fault, body: "This screen is not live.", bed: null, acknowledged: false }] : []),
    ...sorted.filter((alert) => !isArrest(alert) && !alert.acknowledged).map(noticeOf),
  ];
}

export const tabTitle = (notices: Notice[]) => (notices[0] ? `(${notices.length}) ${notices[0].title} · hrtd` : "hrtd");
