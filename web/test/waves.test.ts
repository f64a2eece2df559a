import assert from "node:assert/strict";
import { test } from "node:test";
import { parseWaves } from "../src/wave/records";
import { extent, fitted, onPaper } from "../src/wave/scale";
import { Trace } from "../src/wave/trace";

function encoded(bed, source, channels, samples) {
  const name = Buffer.from(bed);
  const bytes = Buffer.alloc(Math.ceil((24 + 4 * samples.length + name.length) / 8) * 8);
  bytes.set([1, source, channels, name.length]);
  bytes.writeUInt32LE(samples.length / channels, 4);
  bytes.writeDoubleLE(1.8e9 + 0.5, 8);
  bytes.writeDoubleLE(0.004, 16);
  samples.forEach((sample, i) => bytes.writeFloatLE(sample, 24 + 4 * i));
  name.copy(bytes, 24 + 4 * samples.length);
  return [...bytes];
}

const record = (t, samples, channels = 1) => ({ t, period_s: 0.1, channels, samples: Float32Array.from(samples) });
const contents = (trace) => Array.from({ length: trace.length }, (_, i) => trace.at(i));

test("records are read back to back, up to one that is cut short", () => {
  const bytes = [
    ...encoded("Süd/3", 0, 2, [1, 2, NaN, 4]),
    ...encoded("4", 1, 1, [7]),
    ...encoded("5", 1, 1, [1, 2, 3]).slice(0, 28),
  ];
  const read = parseWaves(Uint8Array.from(bytes).buffer).map(({ bed, source, t, samples }) => [
    bed,
    source,
    t,
    [...samples],
  ]);
  assert.deepEqual(read, [
    ["Süd/3", "ecg", 1.8e9 + 0.5, [1, 2, NaN, 4]],
    ["4", "ppg", 1.8e9 + 0.5, [7]],
  ]);
});

test("a gap between records stays a gap", () => {
  const trace = new Trace(false);
  trace.append(record(100, [0, 1, 0, 2], 2), 1, 0);
  trace.append(record(100.4, [0, 3], 2), 1, 400);
  assert.deepEqual(contents(trace), [1, 2, NaN, NaN, 3]);
  assert.ok(Math.abs(trace.t - 100) < 1e-9);
});

test("a step of the clock starts the trace anew", () => {
  for (const step_s of [-3600, 3600]) {
    const trace = new Trace(false);
    trace.append(record(5000, [1, 2]), 0, 0);
    trace.append(record(5000.2 + step_s, [3]), 0, 200);
    assert.deepEqual(contents(trace), [3]);
  }
});

test("the sweep cursor moves evenly through bursts, in bounded memory", () => {
  const trace = new Trace(false);
  const cursors = [];
  for (let now_ms = 0; now_ms < 60_000; now_ms += 100) {
    if (now_ms % 500 === 0) trace.append(record(700 + now_ms / 1000, [1, 2, 3, 4, now_ms]), 0, now_ms);
    cursors.push(trace.cursorTime(now_ms));
  }
  assert.ok(cursors.slice(1).every((cursor, i) => Math.abs(cursor - cursors[i] - 0.1) < 0.02));
  assert.equal(trace.length, 160);
  assert.equal(trace.at(159), 59_500);
});

test("an ECG's offset is taken off", () => {
  const trace = new Trace(true);
  trace.append(record(0, [512, 512, 512]), 0, 0);
  assert.deepEqual(extent(trace, 0, 1), { low: 0, high: 0 });
});

test("a calibrated flat line is not magnified", () => {
  assert.deepEqual(fitted({ low: -0.02, high: 0.02 }, true), { low: -0.6, high: 0.6 });
});

test("a tall ECG gets half the standard gain", () => {
  assert.deepEqual(onPaper({ low: -1, high: 1 }, 25), { low: -1.25, high: 1.25 });
  assert.deepEqual(onPaper({ low: -2, high: 2 }, 25), { low: -2.5, high: 2.5 });
});
