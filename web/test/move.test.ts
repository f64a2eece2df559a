import assert from "node:assert/strict";
import { test } from "node:test";
import { moveConfirmations, occupancyText } from "../src/bed/move";
import { alert, bed, numbers } from "./fixtures";

test("a target says whether it is live or expects somebody", () => {
  const off = numbers("1", { ecg: null, ppg: "off" });
  const earlier = { encounter: 9, patient: null };
  const cases = [
    [{ patient: { id: "SIM-1" } }, off, [], "has a patient"],
    [{}, numbers("1", { ecg: "flat", ppg: "off" }), [], "monitoring someone unnamed"],
    [{}, null, [], "monitoring someone unnamed"],
    [{ absent: true }, off, [alert(1, { title: "No pulse" })], "monitoring someone unnamed: No pulse"],
    [{}, off, [alert(1, { class: "technical" })], "no signal"],
    [{ absent: true, follows: earlier }, off, [], "expects a patient back"],
    [{ state: "standby", expects: earlier }, null, [], "expects a patient back"],
    [{ state: "standby" }, null, [], "in standby"],
  ];
  for (const [info, latest, alerts, text] of cases) assert.equal(occupancyText(bed("1", info), latest, alerts), text);
});

test("either answer can be given about an unnamed patient, and the likely one is marked", () => {
  const offered = (question) => moveConfirmations(question, false).map(({ adds, tag }) => [adds?.same_patient, !!tag]);
  assert.deepEqual(offered("target-likely-same-patient"), [
    [true, true],
    [false, false],
  ]);
  assert.deepEqual(offered("target-likely-other-patient"), [
    [true, false],
    [false, true],
  ]);
  assert.deepEqual(offered("target-expects-patient"), [[undefined, false]]);
});
