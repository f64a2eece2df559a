const listeners = new Set<() => void>();
const beat = () => listeners.forEach((listener) => listener());

/** Calls back about four times a second, also in a background tab, until the returned function is called. */
export function onHeartbeat(listener: () => void): () => void {
  listeners.add(listener);
  return () => listeners.delete(listener);
}

export function startHeartbeat(): void {
  // Without a heartbeat nothing would go stale, so a worker that cannot load must not be the end of it.
  new Worker("metronome.js").onmessage = beat;
  setInterval(beat, 500);
}
