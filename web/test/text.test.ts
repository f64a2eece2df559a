import assert from "node:assert/strict";
import { test } from "node:test";
import type { Totals } from "../src/api/events";
import { ectopyOf, teachingText } from "../src/text/premature";
import { address, parseAddress } from "../src/shell/address";
import { countdown, duration, lastTimeAt } from "../src/text/time";
import { primaryTurbulence, turbulenceText } from "../src/text/turbulence";
import { bedName, formatNumber } from "../src/text/values";

const turbulence = (more) => ({
  source: "ppg",
  n: 3,
  needed: 5,
  status: "collecting",
  verdict: null,
  withheld: null,
  ...more,
});

test("too little data never reads as normal", () => {
  assert.equal(turbulenceText(turbulence({ ts: 9, to: -2 })).verdict, "collecting 3 of 5");
  assert.equal(turbulenceText(turbulence({ verdict: "normal" })).verdict, "collecting 3 of 5");
  assert.equal(turbulenceText(turbulence({}), true).verdict, "too few VPBs, 3 of 5");
  assert.equal(turbulenceText(null).verdict, "collecting 0 of 5");
});

test("a verdict carries its source and count", () => {
  const { verdict, basis, provisional } = turbulenceText(
    turbulence({ n: 7, status: "provisional", verdict: "blunted" }),
  );
  assert.deepEqual([verdict, basis, provisional], ["blunted", "Oximeter, 7 VPBs", true]);
});

test("the ECG's turbulence is shown first once it has a result", () => {
  const ppg = turbulence({ n: 9, status: "provisional", verdict: "normal" });
  const inAf = turbulence({ source: "ecg", status: "withheld", withheld: "af" });
  assert.equal(primaryTurbulence({ ecg: turbulence({ source: "ecg" }), ppg }), ppg);
  assert.equal(turbulenceText(primaryTurbulence({ ecg: inAf, ppg })).verdict, "not measurable in AF");
  assert.equal(primaryTurbulence({ ecg: turbulence({ source: "ecg", n: 1 }), ppg: turbulence({}) }).n, 3);
});

test("numbers and durations", () => {
  assert.deepEqual(
    [formatNumber(null), formatNumber(0), formatNumber(-1.26, 1), formatNumber(-0.01, 1)],
    ["––", "0", "−1.3", "0.0"],
  );
  assert.deepEqual([-5, 3599, 7500, 3 * 86_400 + 3600].map(duration), ["0 min", "59 min", "2 h 05", "3 d 1 h"]);
  assert.equal(countdown(64.2), "1:05");
  assert.deepEqual(["3", "12b", "Chair 3", "north/3"].map(bedName), ["Bed 3", "Bed 12b", "Chair 3", "north/3"]);
});

test("a time typed after midnight may mean yesterday", () => {
  const now = new Date(2026, 0, 15, 0, 10).getTime() / 1000;
  assert.deepEqual([now - lastTimeAt("00:05", now), now - lastTimeAt("23:50", now)], [300, 1200]);
});

test("any name survives its address", () => {
  const name = "north/3?t=1#%ü";
  assert.deepEqual(parseAddress(address("bed", name, "history", 12.5)), {
    view: "bed",
    name,
    tab: "history",
    t: 12.5,
    page: 1,
  });
  assert.deepEqual(parseAddress("#/bed/100%?t=soon&page=-1"), { view: "bed", name: "100%", tab: "", t: null, page: 1 });
});

test("premature beats are called VPBs unless most were in doubt", () => {
  const totals = { beats: 1000, vpbs: 12, premature: 40, premature_ventricular: 13.6 } as Totals;
  assert.equal(ectopyOf({ ...totals, premature_in_doubt: 20 }).totals?.vpbs, 12);
  const { label, share, totals: shown } = ectopyOf({ ...totals, premature_in_doubt: 21 });
  assert.deepEqual([label, shown?.vpbs, share], ["Premature beats", 40, "about 30% probably ventricular"]);
  assert.equal(ectopyOf({ beats: 1000, vpbs: 12 } as Totals).label, "VPBs");
  assert.equal(teachingText(null), "Oximeter not taught");
});
