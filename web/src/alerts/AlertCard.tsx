import type { Alert } from "../api/events";
import { clock } from "../text/time";
import { Acknowledge, acknowledgedText, alertAddress, alertName, AlertTags, PriorityMark } from "./parts";
import { alertClasses } from "./urgency";

export function AlertCard({ alert }: { alert: Alert }) {
  const reason = alert.lost ? `Check the patient: the monitor has lost this alert. ${alert.reason}` : alert.reason;
  return (
    <li class={`alert ${alertClasses(alert)}`}>
      <PriorityMark priority={alert.priority} />
      <a href={alertAddress(alert)} title={reason}>
        <strong>{alertName(alert)}</strong>
        <span class="reason">
          <AlertTags alert={alert} />
          <span>
            {acknowledgedText(alert) ?? clock(alert.raised)} · {reason}
          </span>
        </span>
      </a>
      <Acknowledge alert={alert} />
    </li>
  );
}
