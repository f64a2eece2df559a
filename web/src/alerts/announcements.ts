// What the tab's title and the desktop notifications say. Both show on a locked screen, so they never name a patient.
import type { Alert } from "../api/events";
import { isArrest } from "./urgency";
import { alertPlace } from "./words";

export interface Announcement {
  key: string;
  title: string;
  body: string;
  bed: string | null;
  /** It stays in the title, but needs no notification. */
  acknowledged: boolean;
}

/** Changes whenever an alert has to be announced again. */
export const announcementKey = ({ id, priority, escalation, reminder }: Alert) =>
  [id, priority, escalation, reminder].join();

const announcementOf = (alert: Alert): Announcement => ({
  key: announcementKey(alert),
  title: `${alertPlace(alert)}: ${alert.title}`,
  body: alert.reason,
  bed: alert.bed,
  acknowledged: !!alert.acknowledged,
});

/** Every arrest, then the page's own fault, then the other unacknowledged alerts. */
export function announcementsOf(sorted: Alert[], fault: string | null): Announcement[] {
  return [
    ...sorted.filter(isArrest).map(announcementOf),
    ...(fault ? [{ key: fault, title: fault, body: "This screen is not live.", bed: null, acknowledged: false }] : []),
    ...sorted.filter((alert) => !isArrest(alert) && !alert.acknowledged).map(announcementOf),
  ];
}

export const tabTitle = (announcements: Announcement[]) =>
  announcements[0] ? `(${announcements.length}) ${announcements[0].title} · hrtd` : "hrtd";
