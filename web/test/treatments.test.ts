import assert from "node:assert/strict";
import { test } from "node:test";
import { gapBefore, gapsBetween, gapsOnStrip, innerParts } from "../src/treatment/gaps";
import { groupByTreatment, joinedParts, mayLackEarlierParts, partAt, treatmentPath } from "../src/treatment/parts";

const part = (encounter, start, end, more = {}) => ({ encounter, start, end, ...more });
const ids = (parts) => parts.map(({ encounter }) => encounter);
const sensorOff = (start, end = null) => ({ source: "ecg", start, end, cause: "sensor-off" });

test("a list shows each treatment once, from its first start, with the figures of the part that ended last", () => {
  const listed = groupByTreatment([
    part(5, 500, null, { treatment: 1, totals: "whole" }),
    part(4, 420, 450, { treatment: 3 }),
    part(3, 400, 480, { treatment: 3, totals: "moved" }),
    part(2, 200, 300),
    part(1, 100, 150, { treatment: 1 }),
  ]);
  assert.deepEqual(
    listed.map(({ encounter, start, end, totals, parts }) => [encounter, start, end, totals, ids(parts)]),
    [
      [3, 400, 480, "moved", [3, 4]],
      [2, 200, 300, undefined, [2]],
      [5, 100, null, "whole", [1, 5]],
    ],
  );
  assert.deepEqual(listed.map(mayLackEarlierParts), [false, false, false]);
  assert.equal(mayLackEarlierParts(groupByTreatment([part(5, 500, null, { treatment: 1 })])[0]), true);
});

test("only a joined treatment asks for the scope that a node of release 1 refuses", () => {
  const path = (parts) => treatmentPath({ encounter: 2, parts }, "waves", { to: 9 });
  assert.equal(path([part(2)]), "encounters/2/waves?to=9");
  assert.equal(path([part(1), part(2)]), "encounters/2/waves?to=9&scope=treatment");
});

test("every part can be taken out but the one that the others were joined to", () => {
  const parts = [part(1), part(2), part(3)];
  assert.deepEqual(ids(joinedParts({ encounter: 3, treatment: 2, parts })), [1, 3]);
  assert.deepEqual(ids(joinedParts({ encounter: 3, treatment: 9, parts })), [2, 3]);
});

test("a note goes to the part that has its time, or the nearest", () => {
  const parts = [part(1, 0, 100), part(2, 9000, null)];
  assert.deepEqual(ids([50, 200, 8900, 99999].map((t) => partAt(parts, t))), [1, 1, 2, 2]);
});

test("a gap is a time that no part covers, also when one part lies inside another", () => {
  const parts = [part(1, 0, 100), part(2, 40, 60), part(3, 130, 200), part(4, 260, null), part(5, 300, 310)];
  assert.deepEqual(gapsBetween(parts), [
    [100, 130],
    [200, 260],
  ]);
  assert.deepEqual(ids(innerParts(parts)), [2, 5]);
});

test("the gap before a move needs both the numbers and the signal to be gone", () => {
  const trend = (hr) => ({ step_s: 10, t: [0, 10, 20, 30, 40], hr });
  const stopped = trend([70, 70, null, null, 70]);
  assert.deepEqual(gapBefore(45, stopped, [sensorOff(18)]), [20, 45]);
  assert.equal(gapBefore(45, stopped, []), null, "fibrillation");
  assert.equal(gapBefore(45, trend([70, 70, 70, 70, null]), [sensorOff(5)]), null, "the other source read on");
});

test("a sensor that was left off does not mark the next part's waves", () => {
  const shown = gapsOnStrip([part(1, 0, 100), part(2, 130, null)], [[100, 130]], [sensorOff(90), sensorOff(140)]);
  assert.deepEqual(
    shown.filter(({ source }) => source === "ecg").map(({ start, end }) => [start, end]),
    [
      [100, 130],
      [90, 130],
      [140, null],
    ],
  );
});
