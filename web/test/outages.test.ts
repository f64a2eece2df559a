import { signal } from "@preact/signals";
import assert from "node:assert/strict";
import { test } from "node:test";
import { cameAndWent, longest, outageText, withoutRepeats } from "../src/outage/describe";
import { OutageLog } from "../src/outage/OutageLog";
import { alert } from "./fixtures";

const outage = (start, end, more = {}) => ({
  type: "outage",
  t: end,
  start,
  end,
  cause: "crashed",
  node: null,
  ...more,
});
const disconnection = (start, end) => outage(start, end, { cause: "disconnected" });

function load(storage = signal([])) {
  const log = new OutageLog(storage);
  return {
    log,
    storage,
    connect: (t, ...events) => [{ type: "hello" }, ...events, { type: "tick", t }].forEach((each) => log.receive(each)),
    shown: () => log.shown.value.map(({ cause, node, start, end }) => `${node ?? cause} ${start}-${end}`),
    reload: () => load(signal(JSON.parse(JSON.stringify(storage.value)))),
  };
}

test("a screen that never saw an outage shows it once, from a snapshot or live, and after snapshots drop it", () => {
  const page = load();
  page.connect(500, outage(100, 200));
  page.log.receive(outage(100, 300, { node: "north" }));
  page.connect(600, outage(100, 200));
  const later = page.reload();
  later.connect(200_000);
  for (const each of [page, later]) assert.deepEqual(each.shown().sort(), ["crashed 100-200", "north 100-300"]);
});

test("a dismissed outage does not return with the next snapshot, and is forgotten after a day", () => {
  const page = load();
  page.connect(500, outage(100, 200));
  page.log.dismiss(page.log.shown.value);
  const reloaded = page.reload();
  reloaded.connect(40_000, outage(100, 200), outage(900, 950));
  assert.deepEqual(reloaded.shown(), ["crashed 900-950"]);
  reloaded.connect(90_000);
  assert.equal(reloaded.storage.value.length, 1);
});

test("a disconnection runs from the last tick to the next whole snapshot, also across a reload", () => {
  const page = load();
  page.connect(100);
  page.log.disconnect(150);
  page.log.receive({ type: "hello" });
  assert.deepEqual(page.shown(), []);
  const reloaded = page.reload();
  reloaded.connect(400);
  reloaded.log.receive({ type: "tick", t: 401 });
  assert.deepEqual(reloaded.shown(), ["disconnected 150-400"]);
});

test("of two tabs, the one that reconnects last gives the end", () => {
  const first = load();
  const second = load(first.storage);
  for (const tab of [first, second]) tab.log.disconnect(150);
  first.connect(200);
  second.connect(300);
  assert.deepEqual(first.shown(), ["disconnected 150-300"]);
});

test("signing out is no outage", () => {
  const page = load();
  page.log.disconnect(150);
  page.log.cancelDisconnection();
  page.connect(9000);
  assert.deepEqual(page.shown(), []);
});

test("a flaky network neither fills the storage nor buries an outage of the daemon", () => {
  const page = load();
  page.connect(500, outage(100, 200));
  for (let t = 1000; t < 2000; t += 10) {
    page.log.disconnect(t);
    page.connect(t + 2);
  }
  assert.equal(page.storage.value.length, 21);
  assert.equal(longest(page.log.shown.value, 2)[0].cause, "crashed");
});

test("a disconnection is left out only if the daemon's own outage explains it", () => {
  const count = (...outages) => withoutRepeats(outages).length;
  assert.equal(count(outage(100, 200), disconnection(99, 202)), 1);
  assert.equal(count(outage(100, 200), disconnection(99, 300)), 2);
  assert.equal(count(outage(100, 200, { node: "north" }), disconnection(99, 202)), 2);
});

test("an outage is told with its times, its place and its cause", () => {
  const noon = new Date(2026, 0, 15, 12).getTime() / 1000;
  const text = (more) => outageText(outage(noon, noon + 65, more), noon).replace(/(\d)\.(\d)/g, "$1:$2");
  assert.equal(text({}), "Not monitored from 12:00:00 to 12:01:05: the monitor crashed.");
  assert.match(text({ node: "north", cause: "frozen" }), /^The beds of north were not monitored from .* was frozen\.$/);
  assert.equal(text({ cause: "disconnected" }), "This screen was not live from 12:00:00 to 12:01:05.");
});

test("an alert was missed only if it was never open on a live screen", () => {
  const missed = (more) => cameAndWent(alert(1, { raised: 120, cleared: 150, open: false, ...more }), outage(100, 200));
  assert.deepEqual([{}, { raised: 99.5 }, { acknowledged: { t: 190 } }].map(missed), [true, true, true]);
  for (const seen of [
    { raised: 90 },
    { cleared: 210 },
    { open: true },
    { acknowledged: { t: 230 } },
    { closed_by: { t: 230 } },
  ])
    assert.equal(missed(seen), false, JSON.stringify(seen));
});
