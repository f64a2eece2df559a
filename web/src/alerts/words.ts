// What the page says about an alert's state, in every view.
import type { Alert } from "../api/events";
import { clock } from "../text/time";
import { bedName } from "../text/values";
import { kindOf } from "./kinds";
import { isEscalated, sounds } from "./urgency";

const CLOSURE_CAUSES: Record<string, string> = {
  discharge: "discharge",
  standby: "standby",
  admit: "the next admission",
  move: "a move between beds",
  "new-patient": "the start of a new recording",
  "source-removed": "the removal of its device",
  "bed-removed": "the removal of the bed",
  restart: "a restart of the monitor",
  crash: "a crash of the bed's monitor",
};

const REMINDERS = { lasting: "Still lasting", worse: "Worse" };

/** For text that has no room for a tag, such as the tab's title. */
export const alertPlace = ({ bed, previous_patient }: Alert) =>
  previous_patient ? `${bedName(bed)}, previous patient` : bedName(bed);

/** "Ended" would suggest that the patient recovered, which nobody knows if the monitoring stopped first. */
function endTag({ cleared, closed_by }: Alert): string {
  return closed_by && closed_by.t <= cleared! ? "Interrupted" : "Ended";
}

export function tagsOf(alert: Alert): string[] {
  const { open, cleared, acknowledged, reminder, count = 1 } = alert;
  const waiting = open && !acknowledged && sounds(alert);
  return [
    alert.lost && "Not recorded",
    kindOf(alert).tag,
    count > 1 && alert.silence !== "cuff" && `${count} times`,
    alert.silence === "cuff" && "Cuff?",
    open && alert.lapsed && "In limits now",
    open && !sounds(alert) && "No sound",
    open && cleared !== null && endTag(alert),
    waiting && cleared === null && reminder && REMINDERS[reminder],
    waiting && isEscalated(alert) && "Escalated",
  ].filter((tag) => typeof tag === "string");
}

export const acknowledgedText = ({ acknowledged }: Alert) =>
  acknowledged && `Acknowledged by ${acknowledged.by} at ${clock(acknowledged.t)}`;

/** In a list of past alerts. Only one that sounded and was left to itself reads as unanswered. */
export function noAnswerText(alert: Alert): string {
  if (alert.answered_after_s != null) return "Only before it sounded again";
  if (alert.replaced_by) return "Left to its next alert";
  if (alert.hidden) return "Covered by a graver alert";
  return alert.sounded_after_s === null ? "Not needed: it did not sound" : "No";
}

export function closureText({ closed_by, open }: Alert): string | null {
  if (!closed_by) return null;
  const { cause, user, t } = closed_by;
  const who = user ? ` (${user})` : "";
  return `${open ? "Cut short" : "Closed"} by ${CLOSURE_CAUSES[cause] ?? cause}${who} at ${clock(t)}`;
}

/** A reminder clears the earlier answer, so without this the record would look as if nobody had ever come. */
export const reminderText = ({ reminder }: Alert) => reminder && `Sounded again: ${REMINDERS[reminder].toLowerCase()}`;

/** The reason on an open alert's card, after whatever staff need to know first. */
export function cardReason(alert: Alert): string {
  const { lost, closed_by, reason } = alert;
  if (lost) return `Check the patient: the monitor has lost this alert. ${reason}`;
  if (closed_by?.cause === "crash") return `Check the patient: the bed's monitor crashed after this alert. ${reason}`;
  return closed_by ? `${reason} · ${closureText(alert)}` : reason;
}
