import assert from "node:assert/strict";
import { test } from "node:test";
import { announcementsOf, tabTitle } from "../src/alerts/announcements";
import { byUrgency, cardsInBar, gravest } from "../src/alerts/urgency";
import { mostImportant, timeline } from "../src/encounter/timeline";
import { alert } from "./fixtures";

const acknowledged = { by: "ana", t: 1 };
const red = (id, kind, more = {}) => alert(id, { kind, title: kind, priority: "high", ...more });
const probeOff = (id) => red(id, "sensor-off", { class: "technical", escalation: 2 });
const sorted = (...alerts) => alerts.sort(byUrgency);
const ids = (alerts) => alerts.map(({ id }) => id);

test("every arrest comes before an older, escalated alert, even when acknowledged or ended", () => {
  for (const kind of ["asystole", "vf", "vt", "pulse-lost"]) {
    for (const state of [{}, { acknowledged }, { cleared: 9 }]) {
      const alerts = sorted(probeOff(1), red(2, "desaturation", { escalation: 3 }), red(3, kind, state));
      assert.deepEqual(ids(alerts), [3, 2, 1], `${kind} ${JSON.stringify(state)}`);
    }
  }
});

test("a lost pulse is no arrest until it has high priority", () => {
  assert.deepEqual(ids(sorted(alert(1, { kind: "pulse-lost" }), probeOff(2))), [2, 1]);
});

test("a lasting arrest comes before an ended one, and an unacknowledged one before an acknowledged one", () => {
  const alerts = sorted(
    red(1, "vt", { cleared: 5, escalation: 1 }),
    red(2, "vf", { acknowledged }),
    red(3, "asystole"),
  );
  assert.deepEqual(ids(alerts), [3, 2, 1]);
});

test("at each priority the patient's condition comes first, also of a kind that the page has never heard of", () => {
  for (const priority of ["high", "medium", "low"]) {
    const alerts = sorted(
      alert(1, { priority, class: "technical", escalation: 1 }),
      alert(2, { priority, class: "advisory" }),
      alert(3, { priority, kind: "new-kind", cleared: 4 }),
    );
    assert.deepEqual(ids(alerts), [3, 2, 1]);
  }
});

test("the bar grows for every lasting arrest, and for the first alert that needs acknowledging", () => {
  const cards = (...alerts) => cardsInBar(sorted(...alerts), 1);
  assert.equal(cards(probeOff(1), alert(2), red(3, "vt", { cleared: 5 })), 1);
  assert.equal(cards(probeOff(1), red(2, "vf"), red(3, "vt"), red(4, "asystole", { acknowledged })), 3);
  assert.equal(cards(probeOff(1), alert(2), red(3, "asystole", { acknowledged })), 2);
  assert.deepEqual([cardsInBar([], 3), cardsInBar([red(1, "vf"), red(2, "vf"), red(3, "vf")], 2)], [3, 4]);
});

test("a group has the colour of its gravest alert, acknowledged or not", () => {
  const alerts = [alert(1, { priority: "low" }), red(2, "desaturation", { acknowledged }), alert(3)];
  assert.equal(gravest(alerts).id, 2);
  assert.equal(gravest([...alerts, probeOff(4)]).id, 4);
});

test("the tab's title names an arrest before anything else", () => {
  const title = (fault, ...alerts) => tabTitle(announcementsOf(sorted(...alerts), fault));
  assert.equal(title("No data", probeOff(1), red(2, "vf", { acknowledged })), "(3) Bed 1: vf · hrtd");
  assert.equal(title("No data", probeOff(1)), "(2) No data · hrtd");
  assert.equal(title(null, alert(1, { acknowledged })), "hrtd");
});

test("later red alerts do not push an arrest off the report or the trends", () => {
  const entries = timeline([red(1, "asystole"), red(2, "desaturation"), probeOff(3), probeOff(4)], []);
  assert.deepEqual(ids(mostImportant(entries, 2).map((entry) => entry.alert)), [1, 2]);
});
