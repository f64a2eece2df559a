import assert from "node:assert/strict";
import { test } from "node:test";
import { BurstScheduler, PATTERNS } from "../src/alerts/tones";

const request = (key, priority, more = {}) => ({ key, priority, escalated: false, silenced: false, ...more });
const within = (value, low, high) => assert.ok(value >= low && value <= high, `${value} is not in ${low}..${high}`);

test("high priority is three and two pulses, twice, within the usual bounds", () => {
  const { starts_s, pulse_s, every_s } = PATTERNS.high;
  const gaps = starts_s.slice(1).map((start, i) => start - starts_s[i] - pulse_s);
  assert.equal(starts_s.length, 10);
  within(pulse_s, 0.075, 0.2);
  for (const i of [0, 1, 3, 5, 6, 8]) within(gaps[i], 0.05, 0.125);
  for (const i of [2, 7]) within(gaps[i] - (2 * gaps[0] + pulse_s), -1e-9, 1e-9);
  within(gaps[4], 0.35, 1.3);
  within(every_s - starts_s[9] - pulse_s, 2.5, 15);
  assert.deepEqual([PATTERNS.medium.starts_s.length, PATTERNS.low.starts_s.length], [3, 2]);
});

function burstsIn(seconds, requestsAt) {
  const scheduler = new BurstScheduler();
  return Array.from({ length: seconds }, (_, t) => [t, scheduler.next(requestsAt(t), t)])
    .filter(([, burst]) => burst)
    .map((each) => each.join(" "));
}

test("the highest priority sounds at once and repeats, and stops when it is acknowledged", () => {
  const both = (t) => [request("a", "low", { silenced: t > 9 }), request("b", "high", { silenced: t > 9 })];
  assert.deepEqual(
    burstsIn(30, (t) => both(t).slice(0, t >= 1 ? 2 : 1)),
    ["0 low", "1 high", "8 high", "10 stop"],
  );
});

test("a burst is finished when its alert ends by itself", () => {
  for (const priority of ["high", "medium"]) {
    const scheduler = new BurstScheduler();
    assert.equal(scheduler.next([request("a", priority)], 0), priority);
    assert.equal(scheduler.next([request("old", priority, { silenced: true })], 0.25), null);
    assert.equal(scheduler.next([], 5), null);
  }
});

test("a lower priority waits until the burst is over, unless staff have silenced that", () => {
  const low = request("a", "low");
  assert.deepEqual(
    burstsIn(9, (t) => (t ? [low] : [low, request("b", "high")])),
    ["0 high", "4 low"],
  );
  assert.deepEqual(
    burstsIn(9, (t) => [low, request("b", "high", { silenced: t > 0 })]),
    ["0 high", "1 low"],
  );
});

test("a second alert of the same priority does not wait for the first one's turn", () => {
  const requests = (t) => [request("a", "low"), ...(t >= 10 ? [request("b", "low")] : [])];
  assert.deepEqual(burstsIn(30, requests), ["0 low", "10 low"]);
});

test("an escalated alert repeats sooner", () => {
  assert.deepEqual(
    burstsIn(17, () => [request("a", "medium", { escalated: true })]),
    ["0 medium", "8 medium", "16 medium"],
  );
});
