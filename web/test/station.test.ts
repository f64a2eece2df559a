import assert from "node:assert/strict";
import { test } from "node:test";
import { Station } from "../src/live/station";
import { alert, bed, numbers, snapshot } from "./fixtures";

function stationWith(...events) {
  const station = new Station();
  station.receive(snapshot(...events), 0);
  return station;
}

const ids = (alerts) => alerts.value.map(({ id }) => id);

test("numbers go stale by when they arrived, whatever their own time", () => {
  const station = stationWith(bed("1"));
  station.receive([numbers("1", { t: 4e9 })], 1000);
  station.expire(4000);
  assert.equal(station.bed("1").numbers.value.hr, 70);
  station.expire(5000);
  assert.equal(station.bed("1").numbers.value, null);
  assert.equal(station.bed("1").stale.value, true);
  station.receive([numbers("1", { t: 1 })], 6000);
  assert.equal(station.bed("1").stale.value, false);
});

test("a snapshot's numbers are not shown as live", () => {
  assert.equal(stationWith(bed("1"), numbers("1")).bed("1").numbers.value, null);
});

test("an empty chair is not stale, and an unreachable bed takes no numbers", () => {
  const station = stationWith(bed("1", { state: "standby", encounter: null }), bed("2", { state: "unreachable" }));
  station.expire(9000);
  station.receive([numbers("2")], 9000);
  assert.equal(station.bed("1").stale.value, false);
  assert.equal(station.bed("2").numbers.value, null);
});

test("nothing of one patient is shown for the next", () => {
  const turbulence = { type: "turbulence", bed: "1", encounter: 1, source: "ecg" };
  const station = stationWith(bed("1"), turbulence);
  station.receive([numbers("1"), bed("1", { encounter: 2 }), turbulence], 0);
  assert.equal(station.bed("1").numbers.value, null);
  assert.deepEqual(station.bed("1").turbulence.value, { ecg: null, ppg: null });
});

test("a lost connection blanks the numbers and keeps the alerts until a whole snapshot replaces them", () => {
  const station = stationWith(bed("1"), bed("2"), alert(1), alert(2));
  station.receive([numbers("1")], 0);
  station.disconnect(1);
  assert.equal(station.bed("1").numbers.value, null);

  station.receive([{ type: "hello" }, bed("1"), alert(2)], 2);
  assert.equal(station.connection.value, "down");
  assert.deepEqual(ids(station.alerts), [1, 2]);

  station.receive([alert(3), { type: "tick", t: 1 }], 3);
  assert.equal(station.connection.value, "up");
  assert.deepEqual(ids(station.bed("1").alerts), [2, 3]);
  assert.equal(station.beds.value.length, 1);
});

test("alerts are ordered by urgency, without the hidden and the closed", () => {
  const station = stationWith(
    bed("1"),
    alert(1, { priority: "low" }),
    alert(2, { priority: "high", acknowledged: { by: "ana" } }),
    alert(3, { class: "technical" }),
    alert(4),
    alert(5, { priority: "high" }),
    alert(6, { hidden: true }),
    alert(7, { open: false }),
    alert(8, { escalation: 1 }),
    alert(0, { priority: "high", cleared: 1 }),
  );
  assert.deepEqual(ids(station.alerts), [5, 0, 8, 4, 3, 1, 2]);
});

test("an alert follows its patient to another bed", () => {
  const station = stationWith(bed("1"), bed("2"), alert(1));
  station.receive([alert(1, { bed: "2" })], 0);
  assert.deepEqual([ids(station.bed("1").alerts), ids(station.bed("2").alerts)], [[], [1]]);
});

test("beds are sorted by node and then in the config's order", () => {
  const station = stationWith(
    bed("c", { node: "room 10" }),
    bed("b", { node: "room 2", order: 1 }),
    bed("a", { node: "room 2" }),
    bed("d"),
  );
  station.receive([bed("d", { state: "removed" })], 0);
  assert.deepEqual(
    station.beds.value.map(({ name }) => name),
    ["a", "b", "c"],
  );
});

test("the previous patient's alert stays with the bed, apart from the present patient's", () => {
  const station = stationWith(bed("1"), alert(1), alert(2, { previous_patient: true }));
  const { alerts, previousPatientAlerts } = station.bed("1");
  assert.deepEqual([ids(station.alerts), ids(alerts), ids(previousPatientAlerts)], [[1, 2], [1], [2]]);
  station.receive([alert(2, { previous_patient: false })], 0);
  assert.deepEqual([ids(alerts), ids(previousPatientAlerts)], [[1, 2], []]);
});

test("a step of a bed's clock voids its time, and no other bed's", () => {
  const station = stationWith(bed("1"), bed("2"), numbers("1"), numbers("2"));
  station.receive([{ type: "clock-step", bed: "1", encounter: 1, into: 1 }], 0);
  const state = (name) => [station.bed(name).clockSteps.value, station.bed(name).lastTime];
  assert.deepEqual(
    [state("1"), state("2")],
    [
      [1, null],
      [0, 5],
    ],
  );
});
