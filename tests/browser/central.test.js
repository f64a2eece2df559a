// Three nodes, a broker and a central station, each killed in turn while a nurse watches the central station's page.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { isDeepStrictEqual } from "node:util";
import { Broker } from "./support/broker.js";
import { launch, Screen } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { until } from "./support/process.js";

const NAMES = ["a", "b", "c"];
const PROFILE = "[profile quick]\nrate_delay_s = 0\n";
const ID_SPAN = 2 ** 36;

const nodes = {};
let broker, central, browser, desk;

const isLive = (name) => desk.sees(/^\d+$/, desk.tile(`${name}/1`).locator(".rate"));
const lowRate = (name) => desk.alert(`${name}/1 · Low pulse rate`);
const lowRateAt = async (name) => (await nodes[name].api("alerts?open=true")).find(({ kind }) => kind === "brady");

/** A limit that a resting patient breaks, for an alert that comes soon and stays. */
async function raiseAlert(name) {
  await nodes[name].api("beds/1/limits", "POST", { limits: { brady_bpm: 85 } });
  await until(`an alert at ${name}`, () => lowRateAt(name));
}

async function answerAlert(name) {
  await desk.click(lowRate(name).getByRole("button", { disabled: false }));
  await desk.sees("Acknowledged by ana", lowRate(name));
  assert.equal((await lowRateAt(name)).acknowledged.by, "ana");
}

/** All that a station holds of a bed, with the node's own ids. */
async function records(read, bed) {
  const own = ({ id, encounter, episode, ...event }) => ({
    ...event,
    id: id % ID_SPAN,
    episode: episode % ID_SPAN,
    encounter: encounter % ID_SPAN,
    bed: null,
    node: null,
  });
  const results = [];
  for (const { encounter } of await read(`encounters?bed=${bed}`))
    results.push(...(await read(`encounters/${encounter}/results`)));
  return { alerts: (await read(`alerts?bed=${bed}`)).map(own), results: results.map(own) };
}

before(async () => {
  broker = await Broker.start();
  for (const [seed, name] of NAMES.entries()) {
    const simulate = ["--history", 300, "bed=1", "profile=quick", "ppg=nonin-7", "vpb_per_min=3", `seed=${seed}`];
    nodes[name] = await Station.start({ simulate, config: PROFILE + broker.section(name) });
  }
  central = await Station.start({ users: { ana: "nurse" }, config: broker.section("desk", "central") });
  browser = await launch();
  desk = await Screen.open(browser, central, { user: "ana", size: "wall" });
});

after(async () => {
  try {
    await desk?.close();
  } finally {
    await browser?.close();
    for (const station of [central, ...Object.values(nodes)]) await station?.close();
    await broker?.process.stop();
  }
});

test("an alert raised at a node is acknowledged in the central station's browser", async () => {
  for (const name of NAMES) await isLive(name);
  await desk.seesWave(desk.tile("a/1").getByRole("img", { name: "Live pleth" }));
  await raiseAlert("a");
  await answerAlert("a");
});

test("a killed node's bed does not look live, and comes back", async () => {
  await nodes.a.daemon.stop("SIGKILL");
  await desk.sees("No contact with a", desk.tile("a/1"));
  assert.equal(await desk.tile("a/1").locator(".rate b").textContent(), "––");
  await desk.alert("Node a").waitFor();
  await desk.checkAccessibility();
  await nodes.a.run();
  await isLive("a");
});

test("an alert raised while the broker is dead arrives afterwards", async () => {
  await broker.process.stop("SIGKILL");
  await raiseAlert("b");
  for (const name of NAMES) await desk.sees("Unreachable", desk.tile(`${name}/1`));
  await broker.run();
  await answerAlert("b");
});

test("so does one raised while the central station is dead", async () => {
  await central.daemon.stop("SIGKILL");
  await desk.sees("No connection to the monitor");
  await raiseAlert("c");
  await central.run();
  await answerAlert("c");
  for (const name of NAMES) await isLive(name);
});

test("both ends hold the same alerts and results, none missing or doubled", async () => {
  const readCentral = async (path) => (await desk.page.request.get(`${central.url}api/v1/${path}`)).json();
  for (const [name, node] of Object.entries(nodes)) {
    let original, copy;
    const agree = async () => {
      original = await records((path) => node.api(path), "1");
      copy = await records(readCentral, `${name}/1`);
      return isDeepStrictEqual(copy, original);
    };
    await until("agreement", agree).catch(() => assert.deepEqual(copy, original));
    assert.ok(copy.alerts.some(({ kind, acknowledged }) => kind === "brady" && acknowledged?.by === "ana"));
    assert.ok(copy.results.some(({ type, n }) => type === "turbulence" && n > 0));
  }
});

test("a treatment starts under an open bed page, and is joined to the one before its break", async () => {
  await nodes.a.api("beds/1/admit", "POST", { patient: { name: "Simulated Alpha" } });
  await desk.go("#/bed/a%2F1");
  await desk.sees("Simulated Alpha");
  await desk.sees("Alerts and events");
  const sawFailure = await desk.watchFor(/no encounter/i);
  await nodes.a.takeProbeOff("1", async () => (await nodes.a.api("beds"))[0]);
  await nodes.a.api("beds/1/standby", "POST", {});
  nodes.a.tell("1 normal");
  await desk.sees("Before: Simulated Alpha");
  await desk.sees("Alerts and events");
  await desk.press("Yes, the same");
  await desk.sees("Gap in the treatment: ");
  assert.equal(await sawFailure(), false);
});
