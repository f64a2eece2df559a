// What this screen remembers between visits.
import { type Signal, signal } from "@preact/signals";

function stored<T>(key: string, initial: T): Signal<T> {
  const value = signal(initial);
  try {
    const json = localStorage.getItem(`hrtd.${key}`);
    if (json !== null) value.value = JSON.parse(json) as T;
    value.subscribe((now) => localStorage.setItem(`hrtd.${key}`, JSON.stringify(now)));
  } catch {
    // A kiosk may forbid storage. The choice then lasts until the page is reloaded.
  }
  return value;
}

export const theme = stored<"dark" | "light">("theme", "dark");
export const namesHidden = stored("names-hidden", false);
export const chosenUnit = stored<string | null>("unit", null);
