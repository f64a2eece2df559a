import assert from "node:assert/strict";
import { test } from "node:test";
import { BurstScheduler, PATTERNS } from "../src/alerts/tones";

const request = (key, priority, escalated = false) => ({ key, priority, escalated });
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
  const requests = (t) => (t > 12 ? [] : [request("a", "low"), ...(t >= 1 ? [request("b", "high")] : [])]);
  assert.deepEqual(burstsIn(30, requests), ["0 low", "1 high", "8 high", "13 stop"]);
});

test("a second alert of the same priority does not wait for the first one's turn", () => {
  const requests = (t) => [request("a", "low"), ...(t >= 10 ? [request("b", "low")] : [])];
  assert.deepEqual(burstsIn(30, requests), ["0 low", "10 low"]);
});

test("an escalated alert repeats sooner", () => {
  assert.deepEqual(
    burstsIn(17, () => [request("a", "medium", true)]),
    ["0 medium", "8 medium", "16 medium"],
  );
});
