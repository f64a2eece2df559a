import assert from "node:assert/strict";
import { test } from "node:test";
import { BeatHeight, heightWithoutBeats, liveActivity, storedActivity } from "../src/wave/minHeight";
import { atLeast, extent, fitted, heightOf, needsRescale } from "../src/wave/scale";
import { alert } from "./fixtures";

const RATE_HZ = 250;
let seed = 1;
const noise = () => (seed = (seed * 16807) % 2147483647) / 2147483647 - 0.5;
const sine = (hz, t) => Math.sin(2 * Math.PI * hz * t);

/** The share of its channel that a wave fills on a page that has seen no beats. */
function shareOf(valueAt, activity, seconds = 12) {
  const values = Array.from({ length: seconds * RATE_HZ }, (_, i) => valueAt(i / RATE_HZ));
  const samples = { t: 0, period_s: 1 / RATE_HZ, length: values.length, at: (i) => values[i] };
  const wave = extent(samples, 0, seconds);
  return heightOf(wave) / heightOf(fitted(atLeast(wave, heightWithoutBeats([samples], activity)), false));
}

test("noise and hum are drawn flat in any unit, whatever the daemon says", () => {
  for (const size of [20, 5000, 1e6]) {
    for (const activity of ["beats", "unsure", "none"]) {
      assert.ok(shareOf(() => size * noise(), activity) < 0.12);
      assert.ok(shareOf((t) => size * sine(50, t), activity) < 0.12);
    }
  }
});

test("a smooth drift is drawn flat when the daemon finds no beats, from the first second and across a gap", () => {
  const breathing = (t) => (t > 4 && t < 5 ? NaN : 2000 * sine(0.25, t));
  for (const seconds of [1, 12]) assert.ok(shareOf(breathing, "none", seconds) < 0.12);
});

test("fibrillation, and beats that return, keep their height", () => {
  assert.ok(shareOf((t) => 40 * sine(5, t) + 3 * noise(), "unsure") > 0.7);
  assert.ok(shareOf((t) => (t > 10 && t % 1 < 0.04 ? 150 : 0) + 3 * noise(), "none") > 0.7);
});

test("a line that goes flat keeps the scale of its beats, if those were seen for long enough", () => {
  const [settled, justOpened] = [new BeatHeight(), new BeatHeight()];
  for (let t = 0; t <= 10; t++) settled.update(600, "beats", t);
  for (let t = 7; t <= 10; t++) justOpened.update(8, "beats", t);
  assert.equal(settled.update(8, "none", 30), 600);
  assert.equal(settled.update(8, "beats", 31), 600);
  assert.equal(justOpened.update(8, "none", 30), null);
});

test("a scale that magnifies too much is left, although the wave fits it", () => {
  const wave = { low: -10, high: 10 };
  assert.equal(needsRescale({ low: -13, high: 13 }, wave, { low: -100, high: 100 }), true);
  assert.equal(needsRescale({ low: -90, high: 90 }, wave, { low: -100, high: 100 }), false);
});

test("an ECG without beats counts as flat only in a lasting asystole", () => {
  const [asystole, vf] = [alert(100, { kind: "asystole" }), alert(100, { kind: "vf" })];
  assert.equal(liveActivity("ecg", "flat", [asystole]), "none");
  assert.equal(liveActivity("ecg", "flat", [vf, { ...asystole, cleared: 120 }]), "unsure");
  assert.equal(liveActivity("ppg", "flat", []), "none");
  assert.equal(liveActivity("ppg", "poor", [vf]), "none");

  const beats = Array(5).fill({ source: "ecg", label: "N" });
  assert.equal(storedActivity("ecg", [], [asystole], 150, 160), "none");
  assert.equal(storedActivity("ecg", [], [asystole], 50, 60), "unsure");
  assert.equal(storedActivity("ecg", [], [vf], 150, 160), "unsure");
  assert.equal(storedActivity("ecg", beats, [asystole], 150, 160), "beats");
  assert.equal(storedActivity("ppg", beats, [asystole], 150, 160), "none");
});
