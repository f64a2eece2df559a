import assert from "node:assert/strict";
import { test } from "node:test";
import { axisRange, chartTitle, currentOf, detailsOf, groupsIn, limitsText } from "../src/measures/select";
import { MEASURES } from "../src/measures/table";

const BOTH = { signals: { ecg: {}, ppg: {} } };
const keys = (measures) => measures.map((measure) => measure?.key);
const measure = (key) => MEASURES.find((each) => each.key === key);
const vitals = (info, numbers, table = MEASURES) =>
  keys(groupsIn("vitals", table).flatMap((group) => currentOf(group, info, numbers) ?? []));

test("one new row is enough for the vitals, the details and the trends", () => {
  const shows = ["vitals", "details", "trends"];
  const row = { key: "temp", label: "Temp", unit: "°C", decimals: 1, colour: "text", shows };
  const table = [...MEASURES, row];
  assert.deepEqual(vitals(BOTH, { temp: 37.2 }, table), ["hr", "spo2", "vpb_min", "temp"]);
  assert.deepEqual(keys(detailsOf({ temp: 37.2 }, table)), ["temp"]);
  assert.deepEqual(groupsIn("trends", table).map(keys), [["hr", "pr"], ["spo2"], ["vpb_min"], ["temp"]]);
  assert.equal(chartTitle(row), "Temp, °C");
  assert.deepEqual(axisRange(row, 37, 37), [36.5, 37.5]);
});

test("the pulse replaces a missing heart rate, and is otherwise a detail", () => {
  assert.equal(vitals(BOTH, { hr: 70, pr: 71 })[0], "hr");
  assert.deepEqual(keys(detailsOf({ hr: 70, pr: 71, pi: 4 })), ["pr", "pi"]);
  assert.equal(vitals(BOTH, { hr: null, pr: 71 })[0], "pr");
  assert.deepEqual(keys(detailsOf({ hr: null, pr: 71, pi: 4 })), ["pi"]);
});

test("a bed shows only the vitals that its devices can measure", () => {
  assert.deepEqual(vitals({ signals: { ecg: {}, ppg: null } }, null), ["hr", "vpb_min"]);
  assert.deepEqual(vitals({ signals: { ecg: null, ppg: {} } }, null), ["pr", "spo2", "vpb_min"]);
});

test("limits read as a range, a floor or a ceiling", () => {
  const values = { brady_bpm: 50, tachy_bpm: 120, spo2_low_percent: 90, vpb_per_min: 10 };
  const limits = Object.fromEntries(Object.entries(values).map(([key, value]) => [key, { value }]));
  assert.deepEqual(
    ["hr", "spo2", "vpb_min", "pi"].map((key) => limitsText(measure(key), { limits })),
    ["50–120", "≥90", "≤10", ""],
  );
});

test("a trend's axis grows to hold the values", () => {
  assert.deepEqual(axisRange(measure("hr"), null, null), [50, 100]);
  assert.deepEqual(axisRange(measure("hr"), 30, 180), [25, 185]);
});
