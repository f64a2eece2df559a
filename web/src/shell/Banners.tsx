// What the whole page has to say about itself.
import { BellOff, History, LogOut, Unplug, VolumeX } from "lucide-preact";
import { outagePausedUntil_ms, outageTitle, pauseOutageSound } from "../alerts/annunciator";
import { missedAlerts } from "../alerts/missed";
import { soundBlocked } from "../alerts/speaker";
import { session, sessionExpired } from "../api/session";
import { outage, silentBeds } from "../live/scope";
import { station } from "../live/station";
import { openDialog } from "../ui/Dialog";
import { clock, clockSeconds } from "../words/time";
import { bedName, counted } from "../words/values";
import { address } from "./address";
import { route } from "./route";
import { SignInAgainDialog } from "./SignIn";

const MOST_NAMED = 6;
/** Time enough to finish with a patient first. */
const EXPIRY_WARNING_S = 15 * 60;

function advice(): string {
  if (sessionExpired.value) return "This screen shows no alerts until someone signs in again.";
  if (outage.value === "link") {
    const since = station.time.value ? ` since ${clockSeconds(station.time.value)}` : "";
    return `Nothing here is live${since}. Watch the patients directly. Reconnecting…`;
  }
  const names = silentBeds.value.map((bed) => bedName(bed.name));
  const rest = names.length > MOST_NAMED ? ` and ${names.length - MOST_NAMED} more` : "";
  return `Not monitored: ${names.slice(0, MOST_NAMED).join(", ")}${rest}. Watch these patients directly.`;
}

export function OutageBanner() {
  if (!outageTitle.value) return null;
  const paused = outagePausedUntil_ms.value > 0;
  return (
    <section class="banner outage" aria-label="Outage">
      <Unplug />
      <p role="alert">
        <strong>{outageTitle.value}</strong> {advice()}
      </p>
      <button aria-disabled={paused} onClick={() => paused || pauseOutageSound()}>
        <BellOff /> {paused ? "Sound paused" : "Pause sound 2 min"}
      </button>
    </section>
  );
}

export function MissedBanner() {
  if (!missedAlerts.value.length || route.value.view === "alerts") return null;
  return (
    <section class="banner" aria-label="Missed alerts">
      <History />
      <p role="status">
        {counted(missedAlerts.value.length, "alert")} came and went while this screen was disconnected.
      </p>
      <a class="button" href={address("alerts")}>
        Review
      </a>
    </section>
  );
}

export function ExpiryBanner() {
  const expires = session.value?.expires;
  if (!expires || expires - station.time.value > EXPIRY_WARNING_S) return null;
  return (
    <section class="banner" aria-label="Sign-in ends">
      <LogOut />
      <p role="status">You will be signed out at {clock(expires)}, and this screen will then show no alerts.</p>
      <button onClick={() => openDialog(<SignInAgainDialog />)}>Sign in again</button>
    </section>
  );
}

/** Any touch turns the sound on; this only has to ask for one. */
export function SoundBlocked() {
  if (!soundBlocked.value) return null;
  return (
    <button class="sound-blocked">
      <VolumeX />
      <span>
        <strong>Alert sound is off.</strong> Touch to turn it on
      </span>
    </button>
  );
}
