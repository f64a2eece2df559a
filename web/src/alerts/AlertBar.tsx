import { CircleCheck } from "lucide-preact";
import { useRef } from "preact/hooks";
import type { Alert } from "../api/events";
import { liveFault, screenAlerts, unit } from "../live/screen";
import { station } from "../live/station";
import { address } from "../shell/address";
import { rem, useSize } from "../ui/hooks";
import { clock } from "../text/time";
import { bedName } from "../text/values";
import { Acknowledge, alertAddress, AlertTags, acknowledgedText, PriorityMark } from "./parts";
import { alertClasses, unacknowledgedFirst } from "./urgency";

const CARD_REM = 30;

export function AlertCard({ alert }: { alert: Alert }) {
  return (
    <li class={`alert ${alertClasses(alert)}`}>
      <PriorityMark priority={alert.priority} />
      <a href={alertAddress(alert)} title={alert.reason}>
        <strong>
          {bedName(alert.bed)} · {alert.title}
        </strong>
        <span class="reason">
          <AlertTags alert={alert} />
          {acknowledgedText(alert) ?? clock(alert.raised)} · {alert.reason}
        </span>
      </a>
      <Acknowledge alert={alert} />
    </li>
  );
}

function NoAlerts() {
  if (station.connection.value !== "up" || liveFault.value) return <p class="no-alerts">Alerts may be missing</p>;
  return (
    <p class="no-alerts">
      <CircleCheck /> No alerts{unit.value && ` in ${unit.value}`}
    </p>
  );
}

/** Always there and always as tall, so that an alert never moves the tiles. */
export function AlertBar() {
  const bar = useRef<HTMLElement>(null);
  const room = Math.max(1, Math.floor(useSize(bar).width / (CARD_REM * rem())));
  const alerts = unacknowledgedFirst(screenAlerts.value);
  const more = alerts.slice(room);
  const elsewhere = station.alerts.value.length - alerts.length;
  const first = alerts[0];
  return (
    <section ref={bar} class="alert-bar" aria-label="Alerts">
      <p class="visually-hidden" role="alert">
        {first && !first.acknowledged && `${first.priority} priority. ${bedName(first.bed)}: ${first.title}`}
      </p>
      {first ? (
        <ul>
          {alerts.slice(0, room).map((alert) => (
            <AlertCard key={alert.id} alert={alert} />
          ))}
        </ul>
      ) : (
        <NoAlerts />
      )}
      {more[0] && (
        <a class={`more ${alertClasses(more[0])}`} href={address("alerts")}>
          <strong>+{more.length}</strong> more
        </a>
      )}
      {elsewhere > 0 && (
        <a class="more elsewhere" href={address("ward")}>
          <strong>{elsewhere}</strong> in other units
        </a>
      )}
    </section>
  );
}
