import type { Alert } from "../api/events";
import { clock } from "../text/time";
import { Acknowledge, alertAddress, alertName, AlertTags, PriorityMark } from "./parts";
import { alertClasses } from "./urgency";
import { acknowledgedText, cardReason } from "./words";

export function AlertCard({ alert }: { alert: Alert }) {
  const reason = cardReason(alert);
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

export const AlertList = ({ alerts, label }: { alerts: Alert[]; label?: string }) => (
  <ul class="alert-list" aria-label={label}>
    {alerts.map((alert) => (
      <AlertCard key={alert.id} alert={alert} />
    ))}
  </ul>
);
