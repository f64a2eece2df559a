// The page's timer. It runs in a worker, because browsers slow a background tab's own timers to one call a minute.
const INTERVAL_MS = 250;

setInterval(() => postMessage(null), INTERVAL_MS);
