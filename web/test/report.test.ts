import assert from "node:assert/strict";
import { test } from "node:test";
import { everyAlert } from "../src/api/pages";
import { gravestEntries } from "../src/encounter/summary";
import { timeline } from "../src/encounter/timeline";

const pressure = (id, systolic, text = null) => ({ id, t: id, kind: "blood-pressure", systolic, diastolic: 40, text });
const alert = (id, more = {}) => ({ id, raised: id, onset: id, priority: "medium", title: "", reason: "", ...more });
const keys = (alerts, notes, lines = 8) => gravestEntries(timeline(alerts, notes), lines).map(({ key }) => key);

test("a faint is on page one, however many routine pressures and red alerts came later", () => {
  const routine = Array.from({ length: 9 }, (_, i) => pressure(10 + i, 130 - i));
  const reds = Array.from({ length: 9 }, (_, i) => alert(30 + i, { kind: "desaturation", priority: "high" }));
  assert.equal(keys(reds, [pressure(1, 72, "fainted"), ...routine])[0], "note 1");
  assert.deepEqual(keys([alert(5)], routine, 4), ["alert 5", "note 16", "note 17", "note 18"]);
});

test("a long note takes the room of several entries", () => {
  const notes = [pressure(1, 80, "word ".repeat(70)), ...Array.from({ length: 9 }, (_, i) => pressure(10 + i, 130))];
  assert.equal(keys([], notes).length, 5);
});

test("of an episode, page one has what sounded and the latest", () => {
  const episode = [0, null, null].map((sounded_after_s, i) => alert(i + 1, { episode: 1, sounded_after_s }));
  assert.deepEqual(keys(episode, []), ["alert 1", "alert 3"]);
});

test("every alert is read, also where a page ends among those of one moment", async () => {
  const stored = Array.from({ length: 25 }, (_, i) => alert(25 - i, { raised: 100 - Math.floor(i / 3) }));
  const read = async (to = Infinity) => stored.filter(({ raised }) => raised <= to).slice(0, 10);
  assert.deepEqual(await everyAlert(read, 10), stored);
});
