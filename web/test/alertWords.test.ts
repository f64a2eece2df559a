import assert from "node:assert/strict";
import { test } from "node:test";
import { announcementKey, announcementsOf, tabTitle } from "../src/alerts/announcements";
import { acknowledgedText, cardReason, closureText, tagsOf } from "../src/alerts/words";
import { alert } from "./fixtures";

const closed = (cause, more = {}) =>
  alert(1, { open: false, cleared: 50, closed_by: { cause, user: null, t: 50 }, reason: "180/min", ...more });

test("the tab's title says that an alert is the previous patient's", () => {
  const left = alert(1, { title: "Asystole", previous_patient: true });
  assert.equal(tabTitle(announcementsOf([left], null)), "(1) Bed 1, previous patient: Asystole · hrtd");
});

test("a closure names its cause and its user, and is no acknowledgement", () => {
  const discharged = closed("discharge", { closed_by: { cause: "discharge", user: "ana", t: 50 } });
  assert.match(closureText(discharged), /^Closed by discharge \(ana\) at \d\d.\d\d$/);
  assert.equal(acknowledgedText(discharged), null);
  assert.match(closureText(closed("source-removed")), /^Closed by the removal of its device at/);
  assert.match(closureText(closed("a-later-cause")), /^Closed by a-later-cause at/);
  assert.equal(closureText(alert(1)), null);
});

test("an alert that was cut short does not look like a recovery", () => {
  assert.deepEqual(tagsOf(closed("admit", { open: true })), ["Interrupted"]);
  assert.match(cardReason(closed("admit", { open: true })), /^180\/min · Cut short by the next admission/);
  assert.deepEqual(tagsOf(closed("crash", { open: true, cleared: 40 })), ["Ended"]);
  assert.match(cardReason(closed("crash", { open: true })), /^Check the patient: .*crashed.* 180\/min$/);
});

test("a reminder says why it sounds, and escalates like any alert", () => {
  assert.deepEqual(tagsOf(alert(1, { escalation: 1 })), ["Escalated"]);
  assert.deepEqual(tagsOf(alert(1, { reminder: "lasting" })), ["Still lasting"]);
  assert.ok(tagsOf(alert(1, { escalation: 1, reminder: "lasting" })).includes("Escalated"));
  assert.deepEqual(tagsOf(alert(1, { reminder: "worse" })), ["Worse"]);
  assert.deepEqual(tagsOf(alert(1, { reminder: "lasting", cleared: 5 })), ["Ended"]);
  assert.deepEqual(tagsOf(alert(1, { reminder: "lasting", acknowledged: { by: "ana", t: 5 } })), []);
});

test("a reminder is announced as a new alert is", () => {
  assert.notEqual(announcementKey(alert(1, { reminder: "worse" })), announcementKey(alert(1)));
});
