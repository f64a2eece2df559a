import assert from "node:assert/strict";
import { test } from "node:test";
import { ClickGuard } from "../src/ui/clickGuard";

const START = { x: 300, y: 400, scrollTop: 200, scrollHeight: 2000 };

/** Whether a click is allowed 0.3 s after a long-standing button was seen to change so. */
function allowsAfter(change) {
  const guard = new ClickGuard();
  guard.observe(START, 0);
  guard.observe({ ...START, ...change }, 5000);
  return guard.allows(5300);
}

test("a new button refuses clicks for a second", () => {
  const guard = new ClickGuard();
  assert.equal(guard.allows(9000), false);
  guard.observe(START, 9000);
  assert.deepEqual(
    [8990, 9999, 10_000].map((at_ms) => guard.allows(at_ms)),
    [false, false, true],
  );
});

test("so does one that has moved, but not one that stayed where it was", () => {
  assert.deepEqual([{ x: 800 }, { y: 340 }, { y: 402 }, { scrollHeight: 2100 }].map(allowsAfter), [
    false,
    false,
    true,
    true,
  ]);
});

test("the user's own scrolling is no move, but a list that slides because it got shorter is", () => {
  assert.equal(allowsAfter({ y: 460, scrollTop: 140 }), true);
  assert.equal(allowsAfter({ y: 460, scrollTop: 140, scrollHeight: 1940 }), false);
});
