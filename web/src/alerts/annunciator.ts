// Calls staff to this screen: by sound, by desktop notification and in the tab's title.
import { computed, effect, signal } from "@preact/signals";
import type { Alert } from "../api/events";
import { session, sessionExpired } from "../api/session";
import { onHeartbeat } from "../live/heartbeat";
import { outage, scopeAlerts } from "../live/scope";
import { station } from "../live/station";
import { bedName } from "../words/values";
import { notifyOf, type Notice } from "./notifications";
import { hush, playBurst, soundBlocked, startSpeaker } from "./speaker";
import { Bell, type Call } from "./tones";

/** As long as a bed's usual audio pause. */
const OUTAGE_PAUSE_MS = 120_000;

const OUTAGE_TITLES = {
  link: "No connection to the monitor",
  data: "No data is arriving",
  beds: "No data from some beds",
  session: "Signed out",
};

/** The page's own alarm. It cannot be acknowledged at the daemon, so it is paused on this screen alone. */
const ownAlarm = computed(() => (sessionExpired.value ? "session" : session.value ? outage.value : null));
export const outageTitle = computed(() => ownAlarm.value && OUTAGE_TITLES[ownAlarm.value]);
export const outagePausedUntil_ms = signal(0);

export function pauseOutageSound(): void {
  outagePausedUntil_ms.value = performance.now() + OUTAGE_PAUSE_MS;
}

const unanswered = computed(() => (session.value ? scopeAlerts.value.filter((alert) => !alert.acknowledged) : []));
const keyOf = (alert: Alert) => `${alert.id} ${alert.priority} ${alert.escalation}`;

function isPaused(alert: Alert): boolean {
  const bed = station.bed(alert.bed);
  const pause = bed?.info.value.audio_pause;
  return !!bed && !!pause && !bed.silent.value && station.timeAt(bed) < pause.until;
}

function calls(): Call[] {
  // Without a link nobody can answer the last known alerts here, so they share the outage's pause.
  if (outagePausedUntil_ms.value && ownAlarm.value === "link") return [];
  const sounding = unanswered.value
    .filter((alert) => ownAlarm.value === "link" || !isPaused(alert))
    .map((alert) => ({ key: keyOf(alert), priority: alert.priority, escalated: alert.escalation > 0 }));
  if (!ownAlarm.value || outagePausedUntil_ms.value) return sounding;
  return [...sounding, { key: ownAlarm.value, priority: "medium", escalated: true }];
}

/** A notification shows on a locked screen too, so it names the bed and never the patient. */
function notices(): Notice[] {
  const ofAlerts = unanswered.value.map((alert) => ({
    key: keyOf(alert),
    title: `${bedName(alert.bed)}: ${alert.title}`,
    body: alert.reason,
    bed: alert.bed,
  }));
  if (!outageTitle.value) return ofAlerts;
  return [
    { key: outageTitle.value, title: outageTitle.value, body: "This screen is not live.", bed: null },
    ...ofAlerts,
  ];
}

export function startAnnunciator(): void {
  const bell = new Bell();
  const ring = () => {
    if (performance.now() > outagePausedUntil_ms.value) outagePausedUntil_ms.value = 0;
    const burst = bell.next(soundBlocked.value ? [] : calls(), performance.now() / 1000);
    if (burst === "stop") hush();
    else if (burst) playBurst(burst);
  };
  startSpeaker();
  onHeartbeat(ring);
  ownAlarm.subscribe(() => (outagePausedUntil_ms.value = 0));
  effect(() => {
    const all = notices();
    document.title = all[0] ? `(${all.length}) ${all[0].title} · hrtd` : "hrtd";
    notifyOf(all);
  });
}
