import { signal } from "@preact/signals";
import { address } from "../shell/address";
import { navigate } from "../shell/route";
import type { Announcement } from "./announcements";

/** More would fill the desktop. The most urgent are shown first. */
const MAX_AT_ONCE = 5;

/** Browsers offer notifications only over HTTPS or on the machine itself. */
const offered = isSecureContext && "Notification" in window;
export const notificationPermission = signal(offered ? Notification.permission : "unavailable");

export async function askForNotifications(): Promise<void> {
  notificationPermission.value = await Notification.requestPermission();
}

/** By key. Null if no notification was needed, because the page had the focus. */
const announced = new Map<string, Notification | null>();

function show({ key, title, body, bed }: Announcement): Notification | null {
  if (!offered || Notification.permission !== "granted" || (!document.hidden && document.hasFocus())) return null;
  try {
    const notification = new Notification(title, { body, tag: key, icon: "icon.svg", requireInteraction: true });
    notification.onclick = () => {
      focus();
      if (bed !== null) navigate(address("bed", bed));
    };
    return notification;
  } catch {
    notificationPermission.value = "unavailable"; // phones grant the permission but lack this constructor
    return null;
  }
}

/** Shows the new announcements, and closes those that are no longer in the list. */
export function notifyOf(announcements: Announcement[]): void {
  const keys = new Set(announcements.map(({ key }) => key));
  for (const [key, notification] of announced) {
    if (keys.has(key)) continue;
    notification?.close();
    announced.delete(key);
  }
  const fresh = announcements.filter(({ key }) => !announced.has(key));
  fresh.forEach((announcement, i) => announced.set(announcement.key, i < MAX_AT_ONCE ? show(announcement) : null));
}
