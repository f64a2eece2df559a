// Banners about the state of this screen: its connection, sign-in and sound.
import { BellOff, LogOut, Unplug, VolumeX } from "lucide-preact";
import { faultPausedUntil_ms, faultTitle, pauseFaultSound } from "../alerts/annunciator";
import { soundBlocked } from "../alerts/speaker";
import { session, sessionExpired } from "../api/session";
import { liveFault, staleBeds } from "../live/screen";
import { station } from "../live/station";
import { openDialog } from "../ui/Dialog";
import { GuardedButton } from "../ui/GuardedButton";
import { clock, clockSeconds } from "../text/time";
import { bedName } from "../text/values";
import { SignInAgainDialog } from "./SignIn";

const MAX_NAMED = 6;
/** Long enough for a nurse to finish with a patient before signing in again. */
const EXPIRY_WARNING_S = 15 * 60;

function advice(): string {
  if (sessionExpired.value) return "This screen shows no alerts until someone signs in again.";
  if (liveFault.value === "connection") {
    const since = station.time.value ? ` since ${clockSeconds(station.time.value)}` : "";
    return `Nothing here is live${since}. Watch the patients directly. Reconnecting…`;
  }
  const names = staleBeds.value.map((bed) => bedName(bed.name));
  const rest = names.length > MAX_NAMED ? ` and ${names.length - MAX_NAMED} more` : "";
  return `Not monitored: ${names.slice(0, MAX_NAMED).join(", ")}${rest}. Watch these patients directly.`;
}

export function FaultBanner() {
  if (!faultTitle.value) return null;
  const paused = faultPausedUntil_ms.value > 0;
  return (
    <section class="banner fault" aria-label="Outage">
      <Unplug />
      <p role="alert">
        <strong>{faultTitle.value}</strong> {advice()}
      </p>
      <GuardedButton subject={faultTitle.value} disabled={paused} onPress={pauseFaultSound}>
        <BellOff /> {paused ? "Sound paused" : "Pause sound 2 min"}
      </GuardedButton>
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

/** Any touch on the page turns the sound on, so this button needs no handler. */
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
