// Values that this browser keeps over a reload. Never put a patient's name or number in one.
import { effect, type Signal, signal } from "@preact/signals";

/** With `shared`, the value also follows changes made in the browser's other tabs. */
export function stored<T>(name: string, initial: T, { shared = false } = {}): Signal<T> {
  const key = `hrtd.${name}`;
  const value = signal(initial);
  let saved = JSON.stringify(initial);
  const load = () => {
    try {
      const json = localStorage.getItem(key) ?? JSON.stringify(initial);
      const parsed = JSON.parse(json) as T;
      if (Array.isArray(initial) !== Array.isArray(parsed)) return;
      saved = json;
      value.value = parsed;
    } catch {
      // A kiosk may forbid storage. The value then lasts until the page is reloaded.
    }
  };
  load();
  effect(() => {
    const json = JSON.stringify(value.value);
    try {
      if (json !== saved) localStorage.setItem(key, (saved = json));
    } catch {
      // Storage is forbidden or full, which must not stop the page.
    }
  });
  if (shared) addEventListener("storage", (event) => event.key === key && load());
  return value;
}
