import { signal } from "@preact/signals";

export const keptAwake = signal(false);

async function hold(): Promise<void> {
  if (keptAwake.value || document.hidden) return;
  try {
    const lock = await navigator.wakeLock.request("screen");
    keptAwake.value = true;
    lock.onrelease = () => (keptAwake.value = false);
  } catch {
    // Not offered without HTTPS, or refused to save the battery. The settings say so.
  }
}

/** Browsers release the lock when the tab is hidden, and some grant it only after a touch. */
export function keepAwake(): void {
  for (const occasion of ["visibilitychange", "click"]) document.addEventListener(occasion, () => void hold());
  void hold();
}
