import assert from "node:assert/strict";
import { test } from "node:test";
import { Bell, PATTERNS } from "../src/alerts/tones";

const call = (key, priority, escalated = false) => ({ key, priority, escalated });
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

function burstsIn(seconds, callsAt) {
  const bell = new Bell();
  return Array.from({ length: seconds }, (_, t) => [t, bell.next(callsAt(t), t)])
    .filter(([, burst]) => burst)
    .map((each) => each.join(" "));
}

test("the gravest call sounds at once and repeats, and stops when it is answered", () => {
  const calls = (t) => (t > 12 ? [] : [call("a", "low"), ...(t >= 1 ? [call("b", "high")] : [])]);
  assert.deepEqual(burstsIn(30, calls), ["0 low", "1 high", "8 high", "13 stop"]);
});

test("a second alert of the same priority does not wait for the first one's turn", () => {
  const calls = (t) => [call("a", "low"), ...(t >= 10 ? [call("b", "low")] : [])];
  assert.deepEqual(burstsIn(30, calls), ["0 low", "10 low"]);
});

test("an escalated alert repeats sooner", () => {
  assert.deepEqual(
    burstsIn(17, () => [call("a", "medium", true)]),
    ["0 medium", "8 medium", "16 medium"],
  );
});
