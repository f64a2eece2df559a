const listeners = new Set<() => void>();
const fire = () => listeners.forEach((listener) => listener());

/** Calls back about four times a second, also in a background tab, until the returned function is called. */
export function onTimer(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function startTimer(): void {
  // The interval is a fallback for a worker that fails to load. Without any timer, old numbers would look live.
  new Worker("timer.js").onmessage = fire;
  setInterval(fire, 500);
}
