// A ward with several red alerts at once: arrests come first and can be read, on every size of screen.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launch, Screen, SIZES } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { until } from "./support/process.js";

const CHAIR = "East-Wing-Window-Side-Chair-1";
const PROFILE = "[profile quick]\nbase = icu\nescalate_after_s = 20\n";
/** All of it has happened by the time that the page opens. */
const WARD = `--history 150 profile=quick unit=East
  bed=1 ppg=nonin-7 episode=ppg.sensor-off@30
  bed=2 episode=asystole@90 episode=ppg.sensor-off@120
  bed=${CHAIR}1 episode=vt@40+12:130 episode=ppg.sensor-off@80
  bed=${CHAIR}2 episode=vf@120
  bed=5 bed=6 bed=7 bed=8 bed=9 bed=10 bed=11 bed=12
  bed=West-1 unit=West episode=ecg.sensor-off@30
  bed=West-2 unit=West episode=desaturation@60:70`;
const ASYSTOLE = "Bed 2 · Asystole";
const VF = `${CHAIR}2 · Ventricular fibrillation`;
const VT = `${CHAIR}1 · Ventricular tachycardia`;
const PROBE_OFF = "Bed 1 · Finger probe off";

let browser, station, screen;

const names = (list) => list.getByRole("listitem").locator("strong").allTextContents();
const bar = () => screen.page.getByRole("region", { name: "Alerts", exact: true });

async function resize(size) {
  await screen.page.setViewportSize(SIZES[size]);
  // The page measures itself in one frame, and lays itself out in the next.
  for (let i = 0; i < 3; i++) await screen.page.evaluate(() => new Promise(requestAnimationFrame));
}

/** Runs in the page: whether the element's text is laid out, and no box around it clips any of it. */
function isReadable(element) {
  const range = document.createRange();
  range.selectNodeContents(element);
  const text = range.getBoundingClientRect();
  for (let box = element; box.tagName !== "MAIN" && box !== document.body; box = box.parentElement) {
    if (getComputedStyle(box).overflow === "visible") continue;
    const { left, right, top, bottom } = box.getBoundingClientRect();
    if (text.left < left - 1 || text.right > right + 1 || text.top < top - 3 || text.bottom > bottom + 3) return false;
  }
  return text.width > 0 && text.right <= innerWidth;
}

before(async () => {
  station = await Station.start({ simulate: WARD.split(/\s+/), config: PROFILE });
  const expected = ["asystole", "vf", "vt", "desaturation", "sensor-off"];
  await until("the red alerts", async () => {
    const red = (await station.api("alerts?open=true")).filter(({ priority }) => priority === "high");
    return expected.every((kind) => red.some((alert) => alert.kind === kind && alert.escalation > 0));
  });
  browser = await launch();
  screen = await Screen.open(browser, station, { at: "#/ward/East" });
  await screen.tile("Bed 1").waitFor();
});

after(async () => {
  try {
    await screen?.close();
  } finally {
    await browser?.close();
    await station?.close();
  }
});

test("arrests come before an older, escalated probe that is off: in the bar, the list and the title", async () => {
  await resize("wall");
  assert.deepEqual(await names(bar()), [ASYSTOLE, VF, VT]);
  await until("the title", async () => /Bed 2: Asystole/.test(await screen.page.title()));
  await screen.follow("Alerts");
  await screen.sees("Earlier");
  assert.deepEqual((await names(screen.page.getByRole("main"))).slice(0, 4), [ASYSTOLE, VF, VT, PROBE_OFF]);
  await screen.follow("Ward");
});

test("a page opened during an asystole draws a flat line, live and stored, but does not flatten VF", async () => {
  const heightOf = (canvas) =>
    until("a line across the channel", async () => {
      const { width, height } = await screen.waveSize(canvas);
      return width > 0.6 && height;
    });
  const ecg = (within) => within.getByRole("img", { name: /^(Live|Recorded) (?!pleth)/i });
  const heights = { tile: await heightOf(ecg(screen.tile("Bed 2"))) };
  assert.ok((await heightOf(ecg(screen.tile(`${CHAIR}2`)))) > 0.5, "VF is flattened");
  await screen.follow("Open Bed 2");
  heights.live = await heightOf(ecg(screen.page.locator(".live")));
  heights.stored = await heightOf(ecg(screen.page.locator(".strip")));
  await screen.follow("Ward");
  assert.ok(Math.max(...Object.values(heights)) < 0.17, JSON.stringify(heights));
});

test("the page holds a Web Lock, so that a hidden tab is not frozen", async () => {
  assert.equal((await screen.page.evaluate(() => navigator.locks.query())).held.length, 1);
});

test("the count of alerts in other units has the colour of the gravest", async () => {
  const count = bar().getByRole("link", { name: /in other units/ });
  assert.equal(await count.evaluate((link) => getComputedStyle(link).backgroundColor), "rgb(217, 26, 42)");
});

test("names, titles, tags and counts are whole on a phone and a tablet", async () => {
  const tile = screen.tile(`${CHAIR}1`);
  const texts = [
    ...[`${CHAIR}1`, "Ventricular tachycardia", "Ended", "Escalated", "+1"].map((text) => [tile, text]),
    ...[VF, "Escalated"].map((text) => [screen.alert(VF), text]),
  ];
  for (const size of ["phone", "upright", "tablet"]) {
    await resize(size);
    for (const [within, text] of texts)
      assert.ok(await within.getByText(text, { exact: true }).evaluate(isReadable), `${text} is cut at ${size} size`);
  }
  await resize("phone");
  await screen.checkAccessibility();
  await screen.follow(`Open ${CHAIR}1`);
  assert.ok(await screen.page.locator(".bed-badge").evaluate(isReadable));
  await screen.follow("Ward");
});

test("on a phone no lasting arrest is left to the count, even once acknowledged", async () => {
  await resize("phone");
  assert.deepEqual(await names(bar()), [ASYSTOLE, VF]);
  for (const name of [ASYSTOLE, VF]) {
    await screen.acknowledge(name);
    await screen.sees("Acknowledged by", screen.alert(name));
  }
  assert.deepEqual(await names(bar()), [ASYSTOLE, VF, VT]);
  assert.match(await screen.page.title(), /Bed 2: Asystole/);
  await screen.sees("+1", screen.tile("Bed 2")); // its probe, which nobody has acknowledged
  assert.equal(await screen.tile("Bed 2").locator("header strong").textContent(), "Asystole");
});

test("a dialog leaves the grown bar in view", async () => {
  await screen.press("Settings");
  const [above, dialog] = [await bar().boundingBox(), await screen.page.getByRole("dialog").boundingBox()];
  assert.ok(dialog.y >= above.y + above.height);
  await screen.press("Close");
});
