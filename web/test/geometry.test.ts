import assert from "node:assert/strict";
import { test } from "node:test";
import { linePath, ticks } from "../src/chart/geometry";
import { recurrence } from "../src/chart/recurrence";
import { onsetLevels, slopeLine } from "../src/chart/tachogram";
import { placeMarkers, timeline, windowIn } from "../src/encounter/timeline";
import { wardLayout } from "../src/ward/layout";
import { alert } from "./fixtures";

test("1 to 48 beds fit a wall screen without scrolling, and fill most of it", () => {
  for (let count = 1; count <= 48; count++) {
    const { columns, rowHeight } = wardLayout(count, 119, 58);
    assert.ok(Math.ceil(count / columns) * rowHeight <= 58.001, `${count} beds scroll`);
    assert.ok((count * rowHeight) / columns >= 0.7 * 58, `${count} beds waste the screen`);
  }
});

test("a phone scrolls one column, and a cut-off row shows that there is more", () => {
  for (let height = 30; height < 70; height++) {
    const { columns, rowHeight } = wardLayout(48, 24, height);
    const cut = (height / rowHeight) % 1;
    assert.ok(columns === 1 && rowHeight > 9 && cut > 0.2 && cut < 0.8, `${height} rem`);
  }
});

test("onset and slope are drawn where they are measured", () => {
  const intervals = [...Array(5).fill(1200), 700, 1700, 1180, 1170, 1200, 1230, 1250, ...Array(10).fill(1200)];
  assert.deepEqual(onsetLevels(intervals), { before: 1200, after: 1175 });
  assert.deepEqual(slopeLine(intervals, 20, 1), { first: 7, last: 11, from: 1166, to: 1246 });
});

test("a line is broken where a value is missing", () => {
  assert.equal(linePath([1, 2, null, 4], Number, Number), "M0.0 1.0L1.0 2.0h0M3.0 4.0h0");
});

test("an axis has two labels at least, however little room there is", () => {
  assert.deepEqual(ticks([55, 95], 1.5, 1), [60, 90]);
  assert.deepEqual(ticks([0.5, 8.6], 4), [2, 8]);
  assert.deepEqual(ticks([0, 1], 6, 1), [0, 1]);
});

test("ticks are round", () => {
  assert.deepEqual(ticks([-0.25, 0.31], 6), [-0.2, -0.1, 0, 0.1, 0.2, 0.3]);
});

test("an alternating rhythm recurs at every second beat", () => {
  const { size, cells } = recurrence(
    Array.from({ length: 12 }, (_, i) => 800 + 50 * (i % 2)),
    10,
  );
  assert.deepEqual([size, [...cells]], [3, [1, 0, 1, 0, 1, 0, 1, 0, 1]]);
});

test("of crowded markers the gravest keeps its place, and the others step aside or go", () => {
  const entries = timeline(
    [alert(10), alert(11, { priority: "high" }), alert(12), alert(13), alert(50), alert(200)],
    [],
  );
  assert.deepEqual(
    placeMarkers(entries, [0, 100], 10).map(({ at }) => at),
    [1, 11, 21, 50],
  );
});

test("a window stays within the recording", () => {
  assert.deepEqual(
    [1, 50, 99].map((centre) => windowIn([0, 100], centre, 10)),
    [
      [0, 10],
      [45, 55],
      [90, 100],
    ],
  );
});
