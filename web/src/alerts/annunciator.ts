// Announces alerts by sound, by desktop notification and in the tab's title.
import { computed, effect, signal } from "@preact/signals";
import type { Alert } from "../api/events";
import { session, sessionExpired } from "../api/session";
import { onTimer } from "../live/timer";
import { liveFault, screenAlerts } from "../live/screen";
import { onEvent } from "../live/socket";
import { station } from "../live/station";
import { announcementKey, announcementsOf, tabTitle } from "./announcements";
import { notifyOf } from "./notifications";
import { stopBurst, playBurst, soundBlocked, startSpeaker } from "./speaker";
import { BurstScheduler, type SoundRequest } from "./tones";
import { sounds } from "./urgency";

/** As long as a bed's usual audio pause. */
const FAULT_PAUSE_MS = 120_000;

const FAULT_TITLES = {
  connection: "No connection to the monitor",
  data: "No data is arriving",
  beds: "No data from some beds",
  session: "Signed out",
};

/** A fault that the page detects itself. The daemon knows nothing of it, so its sound is paused on this screen only. */
const pageFault = computed(() => (sessionExpired.value ? "session" : session.value ? liveFault.value : null));
export const faultTitle = computed(() => pageFault.value && FAULT_TITLES[pageFault.value]);
export const faultPausedUntil_ms = signal(0);

export function pauseFaultSound(): void {
  faultPausedUntil_ms.value = performance.now() + FAULT_PAUSE_MS;
}

const announced = computed(() => (session.value ? screenAlerts.value.filter(sounds) : []));

function isPaused(alert: Alert): boolean {
  const bed = station.bed(alert.bed);
  const pause = bed?.info.value.audio_pause;
  return !!bed && !!pause && !bed.stale.value && station.timeAt(bed) < pause.until;
}

/** `closed` are those that an acknowledgement has just taken off the screen. */
function soundRequests(closed: Alert[]): SoundRequest[] {
  const fault = pageFault.value;
  const faultPaused = faultPausedUntil_ms.value > 0;
  const ofAlerts = [...announced.value, ...closed].map((alert) => ({
    key: announcementKey(alert),
    priority: alert.priority,
    escalated: alert.escalation > 0,
    // Without a connection nobody can acknowledge the last known alerts, so pausing the fault's sound pauses them too.
    silenced: !!alert.acknowledged || (fault === "connection" ? faultPaused : isPaused(alert)),
  }));
  return fault ? [...ofAlerts, { key: fault, priority: "medium", escalated: true, silenced: faultPaused }] : ofAlerts;
}

export function startAnnunciator(): void {
  const scheduler = new BurstScheduler();
  const closed: Alert[] = [];
  onEvent((event) => event.type === "alert" && !event.open && event.acknowledged && closed.push(event));
  const sound = () => {
    if (performance.now() > faultPausedUntil_ms.value) faultPausedUntil_ms.value = 0;
    const requests = soundRequests(closed.splice(0));
    const burst = scheduler.next(soundBlocked.value ? [] : requests, performance.now() / 1000);
    if (burst === "stop") stopBurst();
    else if (burst) playBurst(burst);
  };
  startSpeaker();
  onTimer(sound);
  pageFault.subscribe(() => (faultPausedUntil_ms.value = 0));
  effect(() => {
    const announcements = announcementsOf(announced.value, faultTitle.value);
    document.title = tabTitle(announcements);
    notifyOf(announcements.filter(({ acknowledged }) => !acknowledged));
  });
}
