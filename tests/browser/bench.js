// Script time per frame, and memory over time, of a wall screen that shows 32 beds from the real daemon.
import assert from "node:assert/strict";
import { setTimeout as sleep } from "node:timers/promises";
import { launch, Screen } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { until } from "./support/process.js";

const BEDS = 32;
const TRACED_S = 30;
const MINUTES = 6;
/** Memory is watched at this many times real time, so that an hour's messages pass. */
const SPEED = 10;
/** Until then the compiler is still adding code to the heap. */
const SETTLING_MINUTES = 2;
const MOST_SCRIPT_MS = 8;
const MOST_GROWTH_MB = 0.5;
const MOST_WARNING_S = 5;
const SCRIPT_EVENTS = ["FireAnimationFrame", "FunctionCall", "RunMicrotasks"];
const FRAME_MARK = "frame drawn";

/** Runs in the page: marks the end of each animation frame that drew, so that idle frames do not lower the figures. */
function markFrames(mark) {
  let drew = false;
  const { stroke } = CanvasRenderingContext2D.prototype;
  CanvasRenderingContext2D.prototype.stroke = function () {
    drew = true;
    stroke.call(this);
  };
  const request = requestAnimationFrame;
  window.requestAnimationFrame = (callback) =>
    request((now_ms) => {
      callback(now_ms);
      if (drew) console.timeStamp(mark);
      drew = false;
    });
}

/** CPU milliseconds of all script from one drawn frame to the next, messages and Preact included. Sorted. */
function scriptPerFrame(traceEvents) {
  const marks = traceEvents.filter(({ name, args }) => name === "TimeStamp" && args.data.message === FRAME_MARK);
  const { pid, tid } = marks[0];
  const script = traceEvents.filter(
    (each) => each.pid === pid && each.tid === tid && SCRIPT_EVENTS.includes(each.name),
  );
  const frames_ms = [0];
  let countedTo_us = 0;
  for (const event of [...marks, ...script].sort((a, b) => a.ts - b.ts)) {
    if (event.name === "TimeStamp") frames_ms.push(0);
    else if (event.ts >= countedTo_us) {
      frames_ms[frames_ms.length - 1] += (event.tdur ?? event.dur ?? 0) / 1000;
      countedTo_us = event.ts + (event.dur ?? 0);
    }
  }
  return frames_ms.slice(1, -1).sort((a, b) => a - b);
}

async function measureScript(browser, page) {
  await page.evaluate(markFrames, FRAME_MARK);
  await browser.startTracing(page, { categories: ["devtools.timeline", "v8.execute"] });
  await sleep(TRACED_S * 1000);
  const frames_ms = scriptPerFrame(JSON.parse(await browser.stopTracing()).traceEvents);
  const mean_ms = frames_ms.reduce((sum, each) => sum + each) / frames_ms.length;
  const rank = (share) => frames_ms[Math.floor(share * (frames_ms.length - 1))].toFixed(1);
  console.log(
    `${BEDS} beds, ${(frames_ms.length / TRACED_S).toFixed(1)} frames/s. Script per frame: mean ${mean_ms.toFixed(1)} ms,`,
    `median ${rank(0.5)}, p95 ${rank(0.95)}, p99 ${rank(0.99)}, most ${rank(1)}`,
  );
  return Number(rank(0.99));
}

async function measureGrowth(page) {
  const devtools = await page.context().newCDPSession(page);
  const sizes_mb = [];
  for (let minute = 1; minute <= MINUTES; minute++) {
    await sleep(60_000);
    await devtools.send("HeapProfiler.collectGarbage");
    const { usedSize, backingStorageSize = 0 } = await devtools.send("Runtime.getHeapUsage");
    const { nodes, jsEventListeners } = await devtools.send("Memory.getDOMCounters");
    sizes_mb.push((usedSize + backingStorageSize) / 2 ** 20);
    console.log(
      `${minute * SPEED} minutes of signal: ${sizes_mb.at(-1).toFixed(2)} MB, ${nodes} nodes, ${jsEventListeners} listeners`,
    );
  }
  return sizes_mb.at(-1) - sizes_mb[SETTLING_MINUTES - 1];
}

/** From the moment at which the daemon freezes until the page says so. */
async function measureWarning(screen, daemon) {
  const began_ms = performance.now();
  daemon.signal("SIGSTOP");
  const banner = screen.page.getByRole("region", { name: "Outage" });
  await until("a warning", () => banner.count());
  const delay_s = (performance.now() - began_ms) / 1000;
  daemon.signal("SIGCONT");
  await banner.waitFor({ state: "detached" });
  return delay_s;
}

async function onWall(browser, speedOptions, measure) {
  const station = await Station.start({ simulate: [...speedOptions, "--beds", BEDS, "vpb_per_min=6"] });
  try {
    const screen = await Screen.open(browser, station, { size: "wall" });
    for (const name of ["Live ECG", "Live pleth"]) {
      await screen.seesWave(screen.tile(`Bed ${BEDS}`).getByRole("img", { name }));
      assert.equal(await screen.page.getByRole("img", { name }).count(), BEDS);
    }
    await measure(screen, station);
    await screen.close();
  } finally {
    await station.close();
  }
}

const browser = await launch();
try {
  await onWall(browser, ["--history", 60], async (screen, { daemon }) => {
    const script_ms = await measureScript(browser, screen.page);
    const warning_s = await measureWarning(screen, daemon);
    console.log(`A frozen daemon is announced after ${warning_s.toFixed(1)} s`);
    assert.ok(script_ms < MOST_SCRIPT_MS, `one frame in a hundred takes ${MOST_SCRIPT_MS} ms of script or more`);
    assert.ok(warning_s < MOST_WARNING_S, "the warning is late");
  });
  await onWall(browser, ["--speed", SPEED], async ({ page }) => {
    assert.ok((await measureGrowth(page)) < MOST_GROWTH_MB, "memory grows");
  });
} finally {
  await browser.close();
}
