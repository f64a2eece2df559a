// The order and the colour of alerts, for every view that shows more than one.
import type { Alert, Priority } from "../api/events";
import { kindOf } from "./kinds";

export const PRIORITIES: Priority[] = ["high", "medium", "low"];
const CLASSES: Alert["class"][] = ["physiological", "advisory", "technical"];

export const isArrest = (alert: Alert) => !!kindOf(alert).arrest && alert.priority === "high";
/** A lost alert does not count: if its cause lasts, the daemon raises a new one. */
export const isLasting = (alert: Alert) => alert.cleared === null && !alert.lost;
export const sounds = ({ notice = "sound" }: Alert) => notice === "sound";
export const needsAnswer = (alert: Alert) => sounds(alert) && !alert.acknowledged;
export const isEscalated = (alert: Alert) => alert.escalation > 0;
const isLastingArrest = (alert: Alert) => isArrest(alert) && isLasting(alert);

/** Sorts the alerts that pass the test before those that do not. */
const firstIf = (test: (alert: Alert) => boolean) => (a: Alert, b: Alert) => Number(test(b)) - Number(test(a));
const arrestFirst = firstIf(isArrest);
const lastingArrestFirst = firstIf(isLastingArrest);
const unacknowledgedFirst = firstIf(needsAnswer);
const lastingFirst = firstIf(isLasting);
const escalatedFirst = firstIf(isEscalated);

/** How grave it is, whatever staff have done: arrests, then by priority, the patient's condition before a device's. */
export function bySeverity(a: Alert, b: Alert): number {
  return (
    arrestFirst(a, b) ||
    PRIORITIES.indexOf(a.priority) - PRIORITIES.indexOf(b.priority) ||
    CLASSES.indexOf(a.class) - CLASSES.indexOf(b.class)
  );
}

/**
 * The order on screen. Arrests always come first, the lasting before the ended. Any other alert gives way if it is
 * acknowledged or silent, or one that lasts for hours would keep new ones off a full bar.
 */
export function byUrgency(a: Alert, b: Alert): number {
  return (
    lastingArrestFirst(a, b) ||
    arrestFirst(a, b) ||
    unacknowledgedFirst(a, b) ||
    bySeverity(a, b) ||
    lastingFirst(a, b) ||
    escalatedFirst(a, b) ||
    a.raised - b.raised ||
    a.id - b.id
  );
}

/** The alert that gives a group its colour. Of equally grave ones, an unacknowledged one. */
export function gravest(alerts: Alert[]): Alert | undefined {
  const byPriority = (a: Alert, b: Alert) => PRIORITIES.indexOf(a.priority) - PRIORITIES.indexOf(b.priority);
  return [...alerts].sort((a, b) => byPriority(a, b) || unacknowledgedFirst(a, b))[0];
}

/**
 * How many of the sorted alerts get a card in a bar whose rows have `room` for so many. The bar gains rows to show
 * every lasting arrest, and the first alert that still needs acknowledging.
 */
export function cardsInBar(sorted: Alert[], room: number): number {
  const needed = Math.max(1, sorted.filter(isLastingArrest).length, sorted.findIndex(needsAnswer) + 1);
  return Math.ceil(needed / room) * room;
}

/** A silent alert looks as calm as an acknowledged one. */
export const alertClasses = (alert: Alert) =>
  `${alert.priority} ${needsAnswer(alert) ? "unacknowledged" : "acknowledged"}`;

/** If an alert is raised within this time of its onset, one strip shows how it began. */
const SUDDEN_S = 15;

/** A slow condition has nothing to see at its onset, so its strip opens where the alert was raised. */
export const stripTime = ({ onset, raised }: Alert) => (raised - onset <= SUDDEN_S ? onset : raised);
