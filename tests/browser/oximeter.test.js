// What the page says of an oximeter that is unsure, and of one that an ECG has taught.
import assert from "node:assert/strict";
import { join } from "node:path";
import { after, before, test } from "node:test";
import { launch, Screen } from "./support/browser.js";
import { DATA, Station } from "./support/hrtd.js";

// This patient's premature beats are atrial, and leave nearly a full pause.
const UNCLEAR = join(DATA, "paired/s26868_bidmc41.hea");
const skip = Boolean(process.env.WITHOUT_DATA) && "needs the real recordings";
const BEDS = "bed=1 ecg=p2 ppg=nonin-7 vpb_per_min=6 bed=2 ppg=nonin-7 bed=3 ppg=nonin-7".split(" ");

let browser, station, nurse;

before(async () => {
  station = await Station.start({ simulate: ["--history", 200, ...BEDS, ...(skip ? [] : [`record=${UNCLEAR}`])] });
  browser = await launch();
  nurse = await Screen.open(browser, station, { size: "phone" });
});

after(async () => {
  try {
    await nurse?.close();
  } finally {
    await browser?.close();
    await station?.close();
  }
});

test("a bed and its report say whether an ECG has taught the oximeter", async () => {
  await nurse.go("#/bed/2");
  await nurse.sees("Oximeter not taught");
  await nurse.go("#/bed/1");
  await nurse.sees(/Oximeter taught by ECG on \d+ \w+ \d{4}/);
  await nurse.sees("VPB/min");
  await nurse.checkAccessibility();
  await nurse.follow("Report");
  await nurse.sees(/Oximeter taught by ECG on .*Made by hrtd/);
});

test("an oximeter in doubt speaks of premature beats, with their ventricular share", { skip }, async () => {
  await nurse.go("#/bed/3");
  await nurse.sees("Premature/min");
  await nurse.page.getByRole("img", { name: /about \d+% are probably ventricular/ }).waitFor();
  assert.equal(await nurse.page.getByText("VPB/min").count(), 0);
  await nurse.checkAccessibility();
  await nurse.follow("Report");
  await nurse.sees(/about \d+% probably ventricular/);
  await nurse.sees("VPBs a minute (some may be atrial)");
});
