// Components that every view of an alert shares.
import { signal } from "@preact/signals";
import { Check } from "lucide-preact";
import { act } from "../api/client";
import type { Alert, Priority } from "../api/events";
import { mayAct } from "../api/session";
import { station } from "../live/station";
import { address } from "../shell/address";
import { reportFailure } from "../ui/Toast";
import { clock } from "../text/time";
import { bedName } from "../text/values";
import { kindOf } from "./kinds";
import { stripTime } from "./urgency";

/** The next alert slides under the finger, and a glove's double touch must not answer it unread. */
const BOUNCE_MS = 600;
const MARKS: Record<Priority, string> = { high: "!!!", medium: "!!", low: "!" };

const bouncing = signal(false);

/** Shows the priority by shape too, for people who cannot tell the colours apart. */
export const PriorityMark = ({ priority }: { priority: Priority }) => (
  <span class={`mark ${priority}`} role="img" aria-label={`${priority} priority`}>
    {MARKS[priority]}
  </span>
);

/** The most telling first, for a place with room for only the `most`. */
export function AlertTags({ alert, most = Infinity }: { alert: Alert; most?: number }) {
  const tags = [
    kindOf(alert).tag,
    alert.open && alert.cleared !== null && "Ended",
    alert.open && alert.escalation > 0 && !alert.acknowledged && "Escalated",
  ];
  return (
    <>
      {tags
        .filter(Boolean)
        .slice(0, most)
        .map((text) => (
          <span key={text} class="tag">
            {text}
          </span>
        ))}
    </>
  );
}

export const acknowledgedText = ({ acknowledged }: Alert) =>
  acknowledged && `Acknowledged by ${acknowledged.by} at ${clock(acknowledged.t)}`;

/** The address of the strip where the alert began, or of its bed if it has no encounter. */
export function alertAddress(alert: Alert): string {
  if (alert.encounter != null) return address("encounter", alert.encounter, "history", stripTime(alert));
  return alert.bed === null ? address("alerts") : address("bed", alert.bed);
}

export function Acknowledge({ alert }: { alert: Alert }) {
  if (alert.acknowledged || !alert.open || !mayAct.value) return null;
  const unable = bouncing.value || station.connection.value !== "up";
  const acknowledge = () => {
    if (unable) return;
    bouncing.value = true;
    setTimeout(() => (bouncing.value = false), BOUNCE_MS);
    act("POST", `alerts/${alert.id}/acknowledge`).catch(reportFailure);
  };
  return (
    <button
      class="acknowledge"
      aria-label={`Acknowledge ${alert.title}, ${bedName(alert.bed)}`}
      aria-disabled={unable}
      onClick={acknowledge}
    >
      <Check />
      <span>Acknowledge</span>
    </button>
  );
}
