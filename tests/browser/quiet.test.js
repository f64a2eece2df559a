// A nurse keeps the alerts quiet: notices, limits, her own beds, the earlier alerts and the alert load.
import assert from "node:assert/strict";
import { createServer } from "node:http";
import { after, before, test } from "node:test";
import { launch, Screen } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { until } from "./support/process.js";

const BEDS = "bed=1 profile=quick unit=ICU ecg=p2 bed=2 profile=quick unit=ICU ecg=p2";
const FAST_BED = "bed=3 profile=quick unit=Dialysis ecg=p2 heart_rate=128 hrv=5";
const HIGH_HZ = 698;

let browser, station, nurse, pager;
const pages = [];

before(async () => {
  pager = createServer((request, response) =>
    request.on("data", (body) => pages.push(JSON.parse(body)) && response.end()),
  );
  await new Promise((listening) => pager.listen(0, "127.0.0.1", listening));
  station = await Station.start({
    simulate: ["--history", 700, ...`${BEDS} ${FAST_BED}`.split(" ")],
    config: `[profile quick]\nrate_delay_s = 0\nescalate_after_s = 20
      [webhook charge]\nurl = http://127.0.0.1:${pager.address().port}/\npriority = high`,
  });
  browser = await launch();
  nurse = await Screen.open(browser, station, { size: "phone", at: "#/ward/ICU" });
  await nurse.page.getByRole("button", { name: /sound is off/ }).click();
});

after(async () => {
  try {
    await nurse?.close();
  } finally {
    await browser?.close();
    await station?.close();
    pager?.close();
  }
});

const choice = (kind, notice) =>
  nurse.page.getByRole("group", { name: kind, exact: true }).getByRole("button", { name: notice });
const lowRate = () => station.api("beds/1/limits", "POST", { limits: { brady_bpm: 85 } });

test("a kind is turned down for one patient, and is back to normal for the next", async () => {
  await nurse.go("#/bed/1");
  await nurse.press("Alert sounds");
  await choice("Low heart rate", "Show").click();
  assert.equal(await choice("Low heart rate", "Log").count(), 0);
  assert.equal(await choice("Asystole", "Show").count(), 0);
  await choice("Frequent VPBs", "Log").click();
  // At the end of the list, no row is half under the buttons.
  await nurse.page.getByText("These always sound").evaluate((hint) => hint.scrollIntoView());
  await nurse.checkAccessibility();
  await nurse.submit({}, "Save");
  await nurse.sees("Turned down: Low heart rate, Frequent VPBs");

  await nurse.go("#/ward/ICU");
  await nurse.sees("2 turned down", nurse.tile("Bed 1"));
  await nurse.heard();
  await lowRate();
  await nurse.sees("No sound", nurse.alert("Low heart rate"));
  await nurse.checkAccessibility();
  assert.equal(await nurse.page.title(), "hrtd");
  assert.deepEqual(await nurse.heard(), []);

  await nurse.go("#/bed/1");
  await nurse.press("Discharge, move…");
  await nurse.page.getByRole("button", { name: /^Admit the next/ }).click();
  await nurse.page.getByLabel("Known AF").check();
  await nurse.page.getByLabel("Blood-pressure cuff").check();
  await nurse.submit({}, "Admit");
  await nurse.sees("Cuff arm");
  await nurse.sees("Known AF");
  assert.equal(await nurse.page.getByText(/turned down/i).count(), 0);
  await nurse.press("Alert sounds");
  assert.equal(await choice("Low heart rate", "Sound").getAttribute("aria-pressed"), "true");
  await nurse.press("Cancel");
  await lowRate();
  await until("a sound", async () => (await nurse.heard()).length);
  await nurse.acknowledge("Low heart rate");
  await station.api("beds/1/admit", "POST", {});
});

test("a refused limit has its reason in view, beside its field", async () => {
  await nurse.go("#/bed/3");
  await nurse.press("Limits");
  for (const [key, text, good, reason] of [
    ["vt_beats", "4.5", "5", "“Ventricular tachycardia from” must be a whole number from 4 to 10"],
    ["brady_bpm", "35", "50", "“Extremely low rate” (40) must not be above “Low rate” (35)"],
    ["pulse_lost_high_s", "", "60", "must be a number from 4 to 90"],
  ]) {
    await nurse.page.locator(`#${key}`).fill(text);
    await nurse.press("Save");
    const refusal = nurse.page.locator(`.limit:has(#${key})`).getByRole("alert").filter({ hasText: reason });
    await refusal.waitFor();
    const isOnTop = (element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return [y + 2, y + height - 2].every((at) => document.elementFromPoint(x + width / 2, at) === element);
    };
    assert.ok((await refusal.evaluate(isOnTop)) && (await nurse.page.locator(`#${key}`).evaluate(isOnTop)), key);
    await nurse.page.locator(`#${key}`).fill(good);
  }
});

test("limits that fit the last hour are accepted with one touch, and end the alert", async () => {
  await nurse.sees(/High rate: 120 → 1[34][05]/);
  await nurse.checkAccessibility();
  await nurse.submit({}, "Use these limits");
  await nurse.alert("High heart rate").waitFor({ state: "detached" });
});

test("earlier alerts are filtered, and a silent one does not read as unanswered", async () => {
  await nurse.go("#/alerts");
  const rows = nurse.page.getByRole("group", { name: "Earlier alerts" });
  await nurse.sees("Not needed: it did not sound", rows);
  assert.equal(await rows.getByText("High heart rate").count(), 0);
  await nurse.checkAccessibility();
  await nurse.page.getByLabel("Kind").selectOption("Asystole");
  await nurse.sees("None.");
  await nurse.page.getByLabel("Kind").selectOption("All");
  await nurse.sees("Low heart rate", rows);
  await nurse.page.getByLabel("To", { exact: true }).fill("2020-01-01T00:00");
  await nurse.sees("None.");
});

test("the alert load counts this unit's alerts by kind and bed", async () => {
  await nurse.follow("Alert load");
  await nurse.sees("1 sounded, 1 answered");
  await nurse.sees("1 of 2", nurse.page.getByRole("row", { name: /Low heart rate/ }));
  assert.equal(await nurse.page.getByRole("group", { name: "By bed" }).getByRole("link").count(), 2);
  await nurse.checkAccessibility();
});

test("with her own beds chosen, another's red alert reaches her once it escalates", async () => {
  await nurse.go("#/ward/ICU");
  await nurse.press("My beds");
  await nurse.page.getByRole("dialog").getByLabel("Bed 1").check();
  await nurse.checkAccessibility();
  await nurse.submit({}, "Save");
  await nurse.tile("Bed 2").waitFor({ state: "detached" });
  await nurse.heard();
  station.tell("2 asystole");
  await nurse.sees("on other beds");
  assert.equal(await nurse.alert("Asystole").count(), 0);
  assert.deepEqual(await nurse.heard(), []);
  await nurse.sees("Escalated", nurse.alert("Bed 2 · Asystole"));
  await until("the red tones", async () => (await nurse.heard()).includes(HIGH_HZ));
});

test("a page's link opens its alert, and the admin sends a test", async () => {
  await nurse.page.goto(pages[0].link);
  await nurse.sees("Asystole", nurse.page.getByRole("list", { name: "This bed's alerts" }));
  await nurse.go("#/devices");
  await nurse.press("Send a test to charge");
  await nurse.sees("charge has accepted the test message");
  await nurse.checkAccessibility();
  assert.equal(pages.at(-1).kind, "test");
});
