// A worker that beats for the page. Browsers slow a background tab's own timers to one a minute, but not a worker's.
const INTERVAL_MS = 250;

setInterval(() => postMessage(null), INTERVAL_MS);
