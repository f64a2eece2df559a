// Components that every view of an alert shares.
import { Check, X } from "lucide-preact";
import { act } from "../api/client";
import type { Alert, Priority } from "../api/events";
import { mayAct } from "../api/session";
import { station } from "../live/station";
import { address } from "../shell/address";
import { GuardedButton } from "../ui/GuardedButton";
import { reportFailure } from "../ui/Toast";
import { clock } from "../text/time";
import { bedName } from "../text/values";
import { kindOf } from "./kinds";
import { dismissLostAlert } from "./lost";
import { stripTime } from "./urgency";

const MARKS: Record<Priority, string> = { high: "!!!", medium: "!!", low: "!" };

/** Shows the priority by shape too, for people who cannot tell the colours apart. */
export const PriorityMark = ({ priority }: { priority: Priority }) => (
  <span class={`mark ${priority}`} role="img" aria-label={`${priority} priority`}>
    {MARKS[priority]}
  </span>
);

export const alertName = (alert: Alert) => `${bedName(alert.bed)} · ${alert.title}`;

export function AlertTags({ alert }: { alert: Alert }) {
  const tags = [
    alert.lost && "Not recorded",
    kindOf(alert).tag,
    alert.open && alert.cleared !== null && "Ended",
    alert.open && alert.escalation > 0 && !alert.acknowledged && "Escalated",
  ];
  return (
    <>
      {tags.filter(Boolean).map((text) => (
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

/** Only this screen knows a lost alert, so any account may dismiss it, also without a connection. */
function Dismiss({ alert }: { alert: Alert }) {
  return (
    <GuardedButton
      subject={alert.id}
      class="acknowledge"
      label={`Dismiss ${alert.title}, ${bedName(alert.bed)}`}
      onPress={() => dismissLostAlert(alert)}
    >
      <X />
      <span>Dismiss</span>
    </GuardedButton>
  );
}

export function Acknowledge({ alert }: { alert: Alert }) {
  if (alert.lost) return <Dismiss alert={alert} />;
  if (alert.acknowledged || !alert.open || !mayAct.value) return null;
  return (
    <GuardedButton
      subject={`${alert.id} ${alert.priority} ${alertName(alert)}`}
      class="acknowledge"
      label={`Acknowledge ${alert.title}, ${bedName(alert.bed)}`}
      disabled={station.connection.value !== "up"}
      onPress={() => void act("POST", `alerts/${alert.id}/acknowledge`).catch(reportFailure)}
    >
      <Check />
      <span>Acknowledge</span>
    </GuardedButton>
  );
}
