import type { Alert, Priority } from "../api/events";

export const PRIORITIES: Priority[] = ["high", "medium", "low"];

const rank = (alert: Alert) => PRIORITIES.indexOf(alert.priority);

/** By priority; then the unanswered, the lasting, the escalated, the patient's own, and the longest waiting. */
export function byUrgency(a: Alert, b: Alert): number {
  return (
    rank(a) - rank(b) ||
    Number(!!a.acknowledged) - Number(!!b.acknowledged) ||
    Number(a.cleared !== null) - Number(b.cleared !== null) ||
    Number(b.escalation > 0) - Number(a.escalation > 0) ||
    Number(b.class === "physiological") - Number(a.class === "physiological") ||
    a.raised - b.raised ||
    a.id - b.id
  );
}

/** Those that still need an answer come first, so that no answered alert keeps one off a full bar. */
export const unacknowledgedFirst = (alerts: Alert[]) => [
  ...alerts.filter((alert) => !alert.acknowledged),
  ...alerts.filter((alert) => alert.acknowledged),
];

export const alertClasses = (alert: Alert) =>
  `${alert.priority} ${alert.acknowledged ? "acknowledged" : "unacknowledged"}`;

/** If an alert is raised within this time of its onset, one strip shows how it began. */
const SUDDEN_S = 15;

/** A slow condition has nothing to see at its onset, so its strip opens where the alert was raised. */
export const stripTime = ({ onset, raised }: Alert) => (raised - onset <= SUDDEN_S ? onset : raised);
