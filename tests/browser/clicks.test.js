// A click that was aimed at one alert never silences another that has just taken its place.
import assert from "node:assert/strict";
import { after, afterEach, before, beforeEach, test } from "node:test";
import { launch, REFUSAL, Screen, SIZES } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { madeUpAlert } from "./support/link.js";
import { until } from "./support/process.js";

const asystole = (bed) => madeUpAlert(9, bed, "Asystole", { kind: "asystole", priority: "high" });
const LOW_RATE = madeUpAlert(1, "1", "Low heart rate");

let browser, station, screen, link, actions;

/**
 * Aims at the button, makes the change, and clicks that spot as soon as the page shows `text`. The click is made inside
 * the page, so that a loaded machine cannot delay it. Returns the name of the button that it hit.
 */
async function clickAcross(button, change, text) {
  await button.click({ trial: true });
  await button.evaluate((element, awaited) => {
    const { x, y, width, height } = element.getBoundingClientRect();
    window.hit = new Promise((resolve) => {
      const look = () => {
        if (!new RegExp(awaited).test(document.body.innerText)) return requestAnimationFrame(look);
        const target = document.elementFromPoint(x + width / 2, y + height / 2).closest("button");
        target?.click();
        resolve(target?.ariaLabel ?? target?.textContent);
      };
      look();
    });
  }, text.source);
  await change();
  return screen.page.evaluate(() => window.hit);
}

async function assertRefused() {
  const refusal = screen.page.getByText(REFUSAL);
  await until("the click's effect", async () => actions.length || (await refusal.count()));
  assert.deepEqual(actions, []);
}

const firstButtonIn = (area) => area.getByRole("button", { name: /^Acknowledge/ }).first();

before(async () => {
  station = await Station.start({ simulate: ["--history", 30, "--beds", 2] });
  browser = await launch();
});

beforeEach(async () => {
  screen = await Screen.open(browser, station, { intercept: true });
  link = screen.link;
  await screen.sees("No alerts");
  actions = [];
  screen.page.on("request", (request) => request.method() === "POST" && actions.push(request.url()));
});

afterEach(() => screen.close());

after(async () => {
  await browser?.close();
  await station?.close();
});

test("on a tile", async () => {
  link.send(LOW_RATE);
  const hit = await clickAcross(firstButtonIn(screen.tile("Bed 1")), () => link.send(asystole("1")), /Asystole/);
  assert.equal(hit, "Acknowledge Asystole, Bed 1");
  await assertRefused();
});

test("in the list, when a long-standing card slides up", async () => {
  await screen.follow("Alerts");
  const vf = madeUpAlert(2, "1", "Fibrillation", { kind: "vf", priority: "high", raised: 1 });
  link.send(vf, asystole("2"));
  const list = screen.page.getByRole("main");
  await list.getByRole("button", { name: /Asystole/ }).click({ trial: true });
  const close = () => link.send({ ...vf, open: false }, madeUpAlert(3, "1", "Afterwards"));
  assert.equal(await clickAcross(firstButtonIn(list), close, /Afterwards/), "Acknowledge Asystole, Bed 2");
  await assertRefused();
});

test("when the same alert has just risen to red", async () => {
  const noPulse = madeUpAlert(4, "1", "No pulse", { kind: "pulse-lost" });
  link.send(noPulse);
  await clickAcross(firstButtonIn(screen.page), () => link.send({ ...noPulse, priority: "high" }), /!!!/);
  await assertRefused();
});

test("when the bed's sound is about to be paused", async () => {
  await screen.follow("Open Bed 1");
  const pause = screen.page.getByRole("button", { name: "Pause sound" });
  assert.match(await clickAcross(pause, () => link.send(asystole("1")), /Asystole/), /Pause sound/);
  await assertRefused();
});

test("when the banner of a lost connection takes the bar's place", async () => {
  link.send(asystole("1"));
  assert.match(await clickAcross(firstButtonIn(screen.page), () => link.cut(), /No connection/), /Pause sound/);
  await assertRefused();
});

test("in the bar, where a real asystole can be acknowledged a moment later", async () => {
  await screen.page.setViewportSize(SIZES.upright);
  link.send(LOW_RATE);
  const hit = await clickAcross(firstButtonIn(screen.page), () => station.tell("2 asystole"), /Asystole/);
  assert.equal(hit, "Acknowledge Asystole, Bed 2");
  await assertRefused();
  await screen.alert("Asystole").getByRole("button").click();
  await until("the acknowledgement", async () => (await station.api("alerts?bed=2")).some((each) => each.acknowledged));
});
