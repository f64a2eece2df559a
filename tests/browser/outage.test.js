// What a wall display keeps through a crash of the daemon, a cut connection and a reload.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launch, Screen } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { madeUpAlert } from "./support/link.js";
import { until } from "./support/process.js";

const PROFILE = "[profile quick]\nbase = icu\nsensor_off_delay_s = 0\n";
const NOT_LIVE = /This screen was not live from \d\d:\d\d:\d\d to \d\d:\d\d:\d\d/;

let browser, station, wall;

const read = async (path) => (await wall.page.request.get(`${station.url}api/v1/${path}`)).json();

async function reload() {
  await wall.page.reload();
  await wall.tile("Bed 1").waitFor();
}

before(async () => {
  const simulate = ["--history", 30, "--beds", 2, "profile=quick"];
  station = await Station.start({ simulate, users: { wall: "display" }, config: PROFILE });
  browser = await launch();
  wall = await Screen.open(browser, station, { user: "wall", intercept: true });
  await wall.sees("No alerts");
});

after(async () => {
  try {
    await wall?.close();
  } finally {
    await browser?.close();
    await station?.close();
  }
});

test("a red alert that a crash lost stays, marked, over a reload, until the display dismisses it", async () => {
  // To the page, an alert that the daemon never had is one that it sent and did not store.
  const [{ encounter }] = await read("beds");
  wall.link.send(madeUpAlert(7, "1", "Asystole", { kind: "asystole", priority: "high", encounter }));
  await wall.alert("Asystole").waitFor();
  await station.daemon.stop("SIGKILL");
  await station.run();
  await wall.sees("Not recorded", wall.alert("Asystole"));
  await reload();
  await wall.sees("Not recorded", wall.tile("Bed 1"));
  await wall.sees(/(not live|Not monitored) from \d\d:\d\d:\d\d to/);
  await wall.checkAccessibility();

  await wall.click(wall.alert("Asystole").getByRole("button", { name: "Dismiss Asystole, Bed 1" }));
  await wall.press("Mark as seen");
  await reload();
  assert.equal(await wall.page.getByText(/Asystole|not live from|Not monitored from/).count(), 0);
});

test("the ward says when it was not live and what came and went, although it was reloaded meanwhile", async () => {
  const probeOff = async (open) => (await read(`alerts?bed=2&open=${open}`)).some(({ kind }) => kind === "sensor-off");
  await wall.link.cut();
  await wall.sees("No connection to the monitor");
  await wall.page.reload();
  station.tell("2 ppg.sensor-off");
  await until("the alert", () => probeOff(true));
  station.tell("2 normal");
  await until("its end", () => probeOff(false));
  wall.link.mend();
  await wall.sees(NOT_LIVE);
  await reload();
  const notice = wall.page.getByRole("region", { name: "Missed alerts" });
  for (const text of [NOT_LIVE, "Bed 2 · Finger probe off"]) await wall.sees(text, notice);
});

test("an outage that the daemon reports is shown", async () => {
  const end = Date.now() / 1000 - 3600;
  wall.link.send({
    type: "outage",
    t: end,
    bed: null,
    encounter: null,
    start: end - 90,
    end,
    cause: "frozen",
    node: null,
  });
  await wall.sees(/Not monitored from .+ to .+: the monitor was frozen/);
});
