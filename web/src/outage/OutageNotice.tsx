// Tells of past outages until someone dismisses them on this screen.
import { History } from "lucide-preact";
import { alertName, PriorityMark } from "../alerts/parts";
import { PastAlerts } from "../alerts/PastAlerts";
import { station } from "../live/station";
import { address } from "../shell/address";
import { route } from "../shell/route";
import { plural } from "../text/values";
import { GuardedButton } from "../ui/GuardedButton";
import { Card } from "../ui/parts";
import { longest, outageText, withoutRepeats } from "./describe";
import { allLookedUp, missedAlerts } from "./missed";
import { isDisconnection, type Outage, outageKey } from "./OutageLog";
import { outageLog, screenOutages } from "./outages";

/** The banner takes its room from the tiles. The Alerts view lists everything. */
const MAX_OUTAGES = 2;
const MAX_ALERTS = 3;

function Periods({ outages }: { outages: Outage[] }) {
  return (
    <>
      {outages.map((outage) => (
        <p key={outageKey(outage)}>{outageText(outage, station.time.peek())}</p>
      ))}
    </>
  );
}

function missedText(): string | null {
  const count = missedAlerts.value.length;
  if (count) return `${plural(count, "alert")} came and went while this screen was disconnected.`;
  if (!allLookedUp.value) return "The alerts of that time are not known yet.";
  return withoutRepeats(screenOutages.value).some(isDisconnection) ? "No alert came and went meanwhile." : null;
}

function MarkAsSeen() {
  const outages = screenOutages.value;
  const subject = [...outages.map(outageKey), ...missedAlerts.value.map(({ id }) => id)].join();
  return (
    <GuardedButton subject={subject} onPress={() => outageLog.dismiss(outages)}>
      Mark as seen
    </GuardedButton>
  );
}

/** On the ward, and on other views too if alerts were missed. */
export function OutageBanner() {
  const { view } = route.value;
  const outages = withoutRepeats(screenOutages.value);
  const missed = missedAlerts.value;
  if (!outages.length || view === "alerts" || (view !== "ward" && !missed.length)) return null;
  const unlisted = outages.length - MAX_OUTAGES;
  return (
    <section class="banner past-outages" aria-label={missed.length ? "Missed alerts" : "Interruptions"}>
      <History />
      <div role="status">
        <Periods outages={longest(outages, MAX_OUTAGES)} />
        {unlisted > 0 && <p>And {plural(unlisted, "shorter interruption")}.</p>}
        <p>
          <span>{missedText()}</span>
          {missed.slice(0, MAX_ALERTS).map((alert) => (
            <strong key={alert.id}>
              <PriorityMark priority={alert.priority} /> {alertName(alert)}
            </strong>
          ))}
          {missed.length > MAX_ALERTS && <strong>+{missed.length - MAX_ALERTS} more</strong>}
        </p>
      </div>
      <div class="tools">
        {(missed.length > 0 || unlisted > 0) && (
          <a class="button" href={address("alerts")}>
            Review
          </a>
        )}
        {missed.length <= MAX_ALERTS && <MarkAsSeen />}
      </div>
    </section>
  );
}

export function OutageCard() {
  const missed = missedAlerts.value;
  if (!screenOutages.value.length) return null;
  return (
    <Card title={missed.length ? "While this screen was disconnected" : "Interruptions"} tools={<MarkAsSeen />}>
      <div>
        <Periods outages={withoutRepeats(screenOutages.value)} />
      </div>
      {missed.length ? <PastAlerts label="Missed alerts" alerts={missed} /> : <p>{missedText()}</p>}
    </Card>
  );
}
