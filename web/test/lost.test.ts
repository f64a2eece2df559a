import { signal } from "@preact/signals";
import assert from "node:assert/strict";
import { test } from "node:test";
import { setImmediate as settle } from "node:timers/promises";
import { RedAlertMemory } from "../src/alerts/RedAlertMemory";
import { Station } from "../src/live/station";
import { alert, bed, snapshot } from "./fixtures";

const RED = alert(1, { priority: "high", kind: "vt", encounter: 1 });

/** A page that loads with `storage`, joined up as the real one is. */
function load(isRecorded, storage = signal([])) {
  const station = new Station();
  const memory = new RedAlertMemory(storage, isRecorded);
  station.alerts.subscribe((alerts) => memory.remember(alerts));
  memory.kept.subscribe((alerts) => station.keep(alerts));
  const receive = (events) => {
    station.receive(events, 0);
    events.forEach((event) => memory.receive(event));
  };
  const shown = () => station.alerts.value.map(({ id, lost }) => (lost ? `${id} lost` : id));
  const reload = () => load(isRecorded, signal(JSON.parse(JSON.stringify(storage.value))));
  return { station, memory, storage, receive, shown, reload };
}

function afterCrash(isRecorded) {
  const page = load(isRecorded);
  page.receive(snapshot(bed("1"), RED, alert(2)));
  page.receive(snapshot(bed("1")));
  return page;
}

test("a red alert that the daemon has forgotten stays, also over a reload, until it is dismissed", async () => {
  const page = afterCrash(async () => false);
  assert.deepEqual(page.shown(), [1]);
  await settle();
  assert.deepEqual(page.shown(), ["1 lost"]);

  const reloaded = page.reload();
  assert.deepEqual(reloaded.shown(), ["1 lost"]);
  reloaded.receive(snapshot(bed("1")));
  reloaded.memory.forget(1);
  await settle();
  assert.deepEqual([reloaded.shown(), reloaded.reload().shown()], [[], []]);
});

test("one that is on record goes, and does not flash up after a reload", async () => {
  const page = afterCrash(async () => true);
  const reloaded = page.reload();
  reloaded.receive(snapshot(bed("1")));
  assert.deepEqual(reloaded.shown(), []);
  await settle();
  assert.deepEqual([page.shown(), page.storage.value, reloaded.storage.value], [[], [], []]);
});

test("one that was closed or hidden in the usual way is not remembered", () => {
  for (const change of [{ open: false }, { hidden: true }]) {
    const page = load(assert.fail);
    page.receive(snapshot(bed("1"), RED));
    assert.equal(page.storage.value.length, 1);
    page.receive([{ ...RED, ...change }]);
    assert.deepEqual(page.storage.value, []);
  }
});

test("while the record cannot be read it counts as lost, and is looked up again", async () => {
  let readable = false;
  const page = afterCrash(async () => readable || assert.fail());
  await settle();
  assert.deepEqual(page.shown(), ["1 lost"]);
  readable = true;
  page.receive([{ type: "tick", t: 1005 }]);
  await settle();
  assert.deepEqual(page.shown(), []);
});

test("one that the daemon sends again is no longer lost", async () => {
  const page = afterCrash(async () => false);
  page.receive([RED]);
  await settle();
  assert.deepEqual([page.shown(), page.reload().shown()], [[1], []]);
});

test("a lost alert becomes the previous patient's when the next one comes, and gives way to a lasting arrest", async () => {
  const page = afterCrash(async () => false);
  await settle();
  assert.equal(page.station.bed("1").alerts.value.length, 1);
  page.receive([bed("1", { encounter: 2 })]);
  assert.equal(page.station.bed("1").alerts.value.length, 0);
  assert.equal(page.station.bed("1").previousPatientAlerts.value.length, 1);
  page.receive([{ ...RED, id: 3, raised: 3, encounter: 2, acknowledged: { by: "ana" } }]);
  assert.deepEqual(page.shown(), [3, "1 lost"]);
});

test("a patient's name in an alert does not reach the storage", () => {
  const page = load(assert.fail);
  const named = { ...RED, patient: { name: "Simulated Patient" } };
  page.receive(snapshot(bed("1"), named));
  page.receive([{ ...named, escalation: 1 }]);
  assert.equal(page.storage.value[0].escalation, 1);
  assert.doesNotMatch(JSON.stringify(page.storage.value), /Simulated/);
});
