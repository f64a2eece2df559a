import { CircleCheck } from "lucide-preact";
import { useRef } from "preact/hooks";
import type { Alert } from "../api/events";
import { liveFault, myBeds, otherBedsAlerts, otherUnitsAlerts, screenAlerts, unit } from "../live/screen";
import { station } from "../live/station";
import { address } from "../shell/address";
import { rem, useSize } from "../ui/hooks";
import { AlertCard } from "./AlertCard";
import { alertClasses, cardsInBar, gravest, needsAnswer } from "./urgency";
import { alertPlace } from "./words";

const CARD_REM = 30;

function NoAlerts() {
  if (station.connection.value !== "up" || liveFault.value) return <p class="no-alerts">Alerts may be missing</p>;
  return (
    <p class="no-alerts">
      <CircleCheck /> No alerts{myBeds.value ? " on your beds" : unit.value && ` in ${unit.value}`}
    </p>
  );
}

/** A link that counts alerts which have no card, in the colour of the gravest. */
function AlertCount({ alerts, elsewhere, view }: { alerts: Alert[]; elsewhere?: string; view: string }) {
  const worst = gravest(alerts);
  if (!worst) return null;
  return (
    <a class={`more ${elsewhere ? "elsewhere" : ""} ${alertClasses(worst)}`} href={address(view)}>
      <strong>{elsewhere ? alerts.length : `+${alerts.length}`}</strong> {elsewhere ?? "more"}
    </a>
  );
}

/** It keeps its height when empty, so that an alert does not usually move the tiles. */
export function AlertBar() {
  const bar = useRef<HTMLElement>(null);
  const room = Math.max(1, Math.floor(useSize(bar).width / (CARD_REM * rem())));
  const alerts = screenAlerts.value;
  const cards = alerts.slice(0, cardsInBar(alerts, room));
  const spoken = alerts.find(needsAnswer);
  return (
    <section ref={bar} class="alert-bar" aria-label="Alerts">
      <p class="visually-hidden" role="alert">
        {spoken && `${spoken.priority} priority. ${alertPlace(spoken)}: ${spoken.title}`}
      </p>
      {cards.length ? (
        <ul style={{ "--columns": Math.min(room, cards.length) }}>
          {cards.map((alert) => (
            <AlertCard key={alert.id} alert={alert} />
          ))}
        </ul>
      ) : (
        <NoAlerts />
      )}
      <div class="alert-counts">
        <AlertCount alerts={alerts.slice(cards.length)} view="alerts" />
        <AlertCount alerts={otherBedsAlerts.value} elsewhere="on other beds" view="alerts" />
        <AlertCount alerts={otherUnitsAlerts.value} elsewhere="in other units" view="ward" />
      </div>
    </section>
  );
}
