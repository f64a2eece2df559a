import { signal } from "@preact/signals";

export const keptRunning = signal(false);

/**
 * Chromium may freeze a hidden tab, which would then sound no alert, but it spares one that holds a Web Lock. The lock
 * is shared, so that every tab gets it. Browsers offer locks only over HTTPS or on the machine itself.
 */
export function keepRunning(): void {
  const holdForever = () => {
    keptRunning.value = true;
    return new Promise<never>(() => {});
  };
  const locks = navigator.locks as LockManager | undefined;
  locks?.request("hrtd.running", { mode: "shared" }, holdForever).catch(() => (keptRunning.value = false));
}
