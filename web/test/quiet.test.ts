import assert from "node:assert/strict";
import { test } from "node:test";
import { latestOfEachEpisode } from "../src/alerts/episodes";
import { byUrgency, cardsInBar } from "../src/alerts/urgency";
import { noAnswerText } from "../src/alerts/words";
import { fittingLimits } from "../src/bed/fitting";
import { alert } from "./fixtures";

const limit = (profile, min, max, value = profile) => ({ value, profile, min, max });
const LIMITS = {
  extreme_brady_bpm: limit(40, 30, 60),
  brady_bpm: limit(50, 35, 90),
  tachy_bpm: limit(120, 80, 170),
  extreme_tachy_bpm: limit(140, 120, 190),
  spo2_low_percent: limit(90, 82, 96),
  desaturation_percent: limit(80, 70, 90),
  vpb_per_min: limit(10, 3, 60),
};

function hour({ slowest = 65, fastest = 80, spo2 = 96, vpbs = 1, steps = 120 } = {}) {
  const column = (value) => Array(steps).fill(value);
  return {
    step_s: 30,
    rate_min: column(slowest),
    rate_max: column(fastest),
    spo2_min: column(spo2),
    vpb_min: column(vpbs),
  };
}

test("limits widen to fit the hour, and return to the profile's when they can", () => {
  assert.deepEqual(fittingLimits(hour(), LIMITS), {});
  assert.deepEqual(fittingLimits(hour({ fastest: 143, vpbs: 14 }), LIMITS), {
    tachy_bpm: 150,
    extreme_tachy_bpm: 160,
    vpb_per_min: 25,
  });
  assert.deepEqual(fittingLimits(hour({ slowest: 47, spo2: 89 }), LIMITS), { brady_bpm: 40, spo2_low_percent: 87 });
  assert.deepEqual(fittingLimits(hour(), { ...LIMITS, tachy_bpm: limit(120, 80, 170, 135) }), { tachy_bpm: 120 });
});

test("a brief event, a missing signal or too little time moves no limit", () => {
  const trend = hour({ spo2: null });
  trend.rate_max.fill(190, 0, 8);
  assert.deepEqual(fittingLimits(trend, LIMITS), {});
  assert.equal(fittingLimits(hour({ fastest: 143, steps: 19 }), LIMITS), null);
});

test("no offer leaves the admin's range or passes its extreme limit", () => {
  const fixed = { ...LIMITS, extreme_tachy_bpm: limit(140, 140, 140) };
  assert.deepEqual(fittingLimits(hour({ fastest: 200, spo2: 60 }), fixed), { tachy_bpm: 140, spo2_low_percent: 82 });
});

test("an episode is listed once, but each red alert of it stays", () => {
  const listed = [3, 2, 1].map((id) => alert(id, { episode: 1 }));
  listed.push(alert(4), ...[5, 6].map((id) => alert(id, { episode: 5, priority: "high" })));
  assert.deepEqual(
    latestOfEachEpisode(listed).map(({ id }) => id),
    [3, 4, 5, 6],
  );
});

test("a silent alert takes no room from one that sounds", () => {
  const sorted = [alert(1, { notice: "show" }), alert(2, { priority: "low" })].sort(byUrgency);
  assert.deepEqual([sorted[0].id, cardsInBar(sorted, 1)], [2, 1]);
});

test("only an alert that sounded and was left alone reads as unanswered", () => {
  const past = [{}, { hidden: true }, { sounded_after_s: null }, { replaced_by: 2 }, { answered_after_s: 9 }];
  assert.deepEqual(
    past.map((more) => noAnswerText(alert(1, more)) === "No"),
    [true, false, false, false, false],
  );
});
