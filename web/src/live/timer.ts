const listeners = new Set<() => void>();
const fire = () => listeners.forEach((listener) => listener());

/** Calls back about four times a second, also in a background tab, until the returned function is called. */
export function onTimer(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function startTimer(): void {
  // Without a heartbeat nothing would go stale, so a worker that cannot load must not be the end of it.
  new Worker("timer.js").onmessage = fire;
  setInterval(fire, 500);
}
