// What this screen remembers between visits.
import { type Signal, signal } from "@preact/signals";

function remembered<T>(key: string, initial: T): Signal<T> {
  const value = signal(initial);
  try {
    const stored = localStorage.getItem(`hrtd.${key}`);
    if (stored !== null) value.value = JSON.parse(stored) as T;
    value.subscribe((now) => localStorage.setItem(`hrtd.${key}`, JSON.stringify(now)));
  } catch {
    // A kiosk may forbid storage. The choice then lasts until the page is reloaded.
  }
  return value;
}

export const theme = remembered<"dark" | "light">("theme", "dark");
export const namesHidden = remembered("names-hidden", false);
export const chosenUnit = remembered<string | null>("unit", null);
