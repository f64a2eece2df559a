// Components that every view of an alert shares.
import { Check, X } from "lucide-preact";
import { act } from "../api/client";
import type { Alert, Priority } from "../api/events";
import { mayAct } from "../api/session";
import { station } from "../live/station";
import { address } from "../shell/address";
import { GuardedButton } from "../ui/GuardedButton";
import { reportFailure } from "../ui/Toast";
import { bedName } from "../text/values";
import { dismissLostAlert } from "./lost";
import { needsAnswer, stripTime } from "./urgency";
import { alertPlace, tagsOf } from "./words";

const MARKS: Record<Priority, string> = { high: "!!!", medium: "!!", low: "!" };

/** Shows the priority by shape too, for people who cannot tell the colours apart. */
export const PriorityMark = ({ priority }: { priority: Priority }) => (
  <span class={`mark ${priority}`} role="img" aria-label={`${priority} priority`}>
    {MARKS[priority]}
  </span>
);

export const alertName = (alert: Alert) => `${bedName(alert.bed)} · ${alert.title}`;

/** In its own patient's record an alert is nobody else's, whoever has the bed by now. */
export function AlertTags({ alert, inOwnRecord = false }: { alert: Alert; inOwnRecord?: boolean }) {
  return (
    <>
      {alert.previous_patient && !inOwnRecord && <span class="tag previous-patient">Previous patient</span>}
      {tagsOf(alert).map((text) => (
        <span key={text} class="tag">
          {text}
        </span>
      ))}
    </>
  );
}

/** The address of the strip where the alert began, or of its bed if it has no encounter. */
export function alertAddress(alert: Alert): string {
  if (alert.encounter == null) return alert.bed === null ? address("alerts") : address("bed", alert.bed);
  // It may date from an earlier part of the treatment, which a display can read only through the open encounter.
  const isPresentPatients = alert.open && alert.previous_patient === false && !alert.lost;
  const encounter = (isPresentPatients && station.bed(alert.bed)?.info.value.encounter) || alert.encounter;
  return address("encounter", encounter, "history", stripTime(alert));
}

/** Only this screen knows a lost alert, so any account may dismiss it, also without a connection. */
function Dismiss({ alert }: { alert: Alert }) {
  return (
    <GuardedButton
      subject={alert.id}
      class="acknowledge"
      label={`Dismiss ${alert.title}, ${alertPlace(alert)}`}
      onPress={() => dismissLostAlert(alert)}
    >
      <X />
      <span>Dismiss</span>
    </GuardedButton>
  );
}

export function Acknowledge({ alert }: { alert: Alert }) {
  if (alert.lost) return <Dismiss alert={alert} />;
  if (!needsAnswer(alert) || !alert.open || !mayAct.value) return null;
  return (
    <GuardedButton
      subject={`${alert.id} ${alert.priority} ${alertPlace(alert)} ${alert.title}`}
      class="acknowledge"
      label={`Acknowledge ${alert.title}, ${alertPlace(alert)}`}
      disabled={station.connection.value !== "up"}
      onPress={() => void act("POST", `alerts/${alert.id}/acknowledge`).catch(reportFailure)}
    >
      <Check />
      <span>Acknowledge</span>
    </GuardedButton>
  );
}
