// Alerts and records stay with their patient through admits, breaks and moves, as a nurse and a display see them.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { launch, Screen } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { until } from "./support/process.js";

const HIGH_HZ = 698;
const ALPHA = { id: "SIM-1", name: "Simulated Alpha" };
const BRAVO = { id: "SIM-2", name: "Simulated Bravo" };
const CHARLIE = { id: "SIM-3", name: "Simulated Charlie" };
const PROFILE = `[profile quick]\nbase = icu\nnew_patient_after_s = 60\nsensor_off_delay_s = 0
desaturation_delay_s = 0\nremind_high_after_s = 1800\nescalate_after_s = 1800\n`;
const WARD = `--history 300 profile=quick
  bed=1 ppg=nonin-7 vpb_per_min=3
  bed=2 episode=vt@250+8
  bed=3 ppg=nonin-7 episode=sensor-off@100
  bed=4 ecg=p2 episode=vf@280
  bed=5 ppg=nonin-7 episode=desaturation@250:75
  bed=6 ecg=p2
  bed=7 ecg=p2 profile=icu episode=sensor-off@200
  bed=8 ecg=p2 episode=sensor-off@0+230`;
const VT = "Bed 2 · Ventricular tachycardia";
const GAP = /Gap in the treatment: \d+ \w+, \d\d:\d\d to .*\(\d+ (s|min)\)/;

let browser, station, nurse, wall;
/** The encounter with which Charlie's treatment began. */
let first;

async function api(path, data, method = data ? "POST" : "GET") {
  const headers = { Origin: new URL(station.url).origin };
  const answer = await nurse.page.request.fetch(`${station.url}api/v1/${path}`, { method, data, headers });
  assert.ok(answer.ok(), await answer.text());
  return answer.json();
}

const bed = async (name) => (await api("beds")).find((each) => each.bed === name);
const dialog = () => nurse.page.getByRole("dialog");
const field = (label) => dialog().getByLabel(label, { exact: typeof label === "string" });
const gone = (words, screen = nurse) => screen.page.getByText(words).first().waitFor({ state: "detached" });

async function choose(name, action) {
  await nurse.go(`#/bed/${name}`);
  await nurse.page.getByRole("heading", { name: `Bed ${name}` }).waitFor();
  await nurse.press("Discharge, move…");
  await nurse.press(action);
}

/** Returns the encounter that begins when the signal is back. */
async function takeBreak(name) {
  await station.takeProbeOff(name, () => bed(name));
  await until("its alert", async () => (await bed(name)).alerts.some(({ kind }) => kind === "sensor-off"));
  await api(`beds/${name}/standby`, {});
  station.tell(`${name} normal`);
  return until("the signal to be back", async () => (await bed(name)).encounter);
}

before(async () => {
  const users = { ana: "nurse", wall: "display" };
  station = await Station.start({ simulate: WARD.split(/\s+/), users, config: PROFILE });
  browser = await launch();
  nurse = await Screen.open(browser, station, { user: "ana", intercept: true });
  wall = await Screen.open(browser, station, { user: "wall", size: "phone" });
  await nurse.sees("Ended", nurse.tile("Bed 2"));
  await nurse.sees("Ventricular fibrillation", nurse.tile("Bed 4"));
});

after(async () => {
  try {
    for (const screen of [nurse, wall]) await screen?.close();
  } finally {
    await browser?.close();
    await station?.close();
  }
});

test("a bed without a signal for long does not look monitored", async () => {
  await nurse.sees("Nobody is monitored", nurse.tile("Bed 3"));
  assert.equal(await nurse.tile("Bed 3").locator(".vitals, .elapsed, .verdict").count(), 0);
});

test("a move joins what the target has recorded of the same patient", async () => {
  await choose("7", /^Move to another bed/);
  await dialog().getByRole("combobox").selectOption("8");
  await nurse.press("Move");
  await field(/this patient: join what was recorded Likely/).check();
  await nurse.submit({}, "Move");
  await nurse.page.getByRole("heading", { name: "Bed 8" }).waitFor();
  await nurse.sees(/Gap in the treatment: .*\([23]\d s\)/);
});

test("a relearn during an emergency says that it waits", async () => {
  await choose("4", /^Relearn/);
  await nurse.submit({}, "Relearn");
  await nurse.sees("it waits until the emergency is over");
});

test("a move onto somebody else is asked about, and the alert that it cuts short stays theirs", async () => {
  await choose("6", /^Move to another bed/);
  await dialog()
    .getByRole("combobox")
    .selectOption({ label: "Bed 4, monitoring someone unnamed: Ventricular fibrillation" });
  await nurse.press("Move");
  await field(/somebody else: end that recording Likely/).check();
  await nurse.checkAccessibility();
  await nurse.submit({}, "Move");
  const left = nurse.page.getByRole("list", { name: "The previous patient's alerts" });
  await nurse.sees(/Cut short by a move between beds \(ana\)/, left);
  await nurse.click(left.getByRole("button"));
  await left.waitFor({ state: "detached" });
});

test("an unanswered alert stays over an admit and a reload, apart from the next patient", async () => {
  await api(`encounters/${(await bed("2")).encounter}`, { patient: ALPHA }, "PATCH");
  await choose("2", /^Admit the next patient/);
  await field(/^Wide beats are usual/).check();
  await nurse.submit({ Name: BRAVO.name, "Patient number": BRAVO.id }, "Admit");
  await nurse.page.reload();
  await nurse.sees("Usually wide");
  await nurse.sees("None.", nurse.page.locator(".events"));

  const tile = wall.tile("Bed 2");
  await wall.sees(BRAVO.name, tile.locator("header"));
  await wall.sees("Previous patient", tile);
  assert.doesNotMatch(await tile.locator("header").innerText(), /tachycardia/);
  assert.equal(await tile.locator(".alerting").count(), 0);
  await wall.checkAccessibility();
});

test("it opens its own patient's record, which a display is told that it cannot", async () => {
  await api(
    `alerts/${(await until("VF", async () => (await bed("4")).alerts.find(({ kind }) => kind === "vf"))).id}/acknowledge`,
    {},
  );
  station.tell("4 normal");
  await until("the title", async () =>
    /Bed 2, previous patient: Ventricular tachycardia/.test(await wall.page.title()),
  );
  await wall.sees("Previous patient", wall.alert(VT));
  await wall.alert(VT).getByRole("link").click();
  await wall.sees("This recording has ended");
  await wall.follow("Back to the ward");

  await nurse.alert(VT).getByRole("link").click();
  await nurse.sees(`Ended ${ALPHA.name}`);
  await nurse.seesWave(nurse.page.locator(".strip").getByRole("img", { name: /VPBs: ([5-9]|\d\d)/ }));
  await nurse.sees("Ventricular tachycardia", nurse.page.locator(".events"));
  assert.doesNotMatch(await nurse.page.locator("main").innerText(), /Previous patient/);
  await nurse.acknowledge(VT);
  await wall.tile("Bed 2").getByText("Previous patient").waitFor({ state: "detached" });
});

test("an answered alert that gets worse sounds again, and says why", async () => {
  await nurse.go("#/bed/5");
  const own = nurse.page.getByRole("list", { name: "This bed's alerts" });
  await nurse.click(own.getByRole("button"));
  await nurse.sees("Acknowledged by ana", own);
  const open = await api("alerts?open=true");
  assert.deepEqual(
    open.filter((each) => each.priority === "high" && !each.acknowledged && !each.hidden),
    [],
    "no other red alert sounds",
  );
  await nurse.heard();
  station.tell("5 desaturation:55");
  await nurse.sees(/^Worse$/, own);
  await until("a tone", async () => (await nurse.heard()).includes(HIGH_HZ));
});

test("a discharge is recorded as what closed an alert, and not as an answer", async () => {
  const { encounter } = await api("beds/5/discharge", {});
  for (const [tab, list] of [
    ["history", ".events"],
    ["report", ".entries"],
  ]) {
    await nurse.go(`#/encounter/${encounter}/${tab}`);
    await nurse.sees(/Closed by discharge \(ana\) at \d\d:\d\d/, nurse.page.locator(list));
    assert.doesNotMatch(await nurse.page.locator("main").innerText(), /Acknowledged by/);
  }
});

test("a known number under another name needs a confirmation, which an edit withdraws", async () => {
  const confirmation = field(/^I have checked/);
  await nurse.go("#/bed/5");
  await nurse.press("Admit");
  await field("Name").fill("Simulated Alfa");
  await field("Patient number").fill("sim-1");
  await nurse.press("Admit");
  await nurse.sees(`is known as ${ALPHA.name}`, dialog());
  await nurse.press("Admit anyway");
  await nurse.press("Go back");
  assert.equal(await field("Name").inputValue(), "Simulated Alfa");

  await nurse.press("Admit");
  await confirmation.check();
  await field("Name").fill("Simulated Alfie");
  await confirmation.waitFor({ state: "detached" });
  await nurse.press("Admit");
  await confirmation.check();
  assert.equal((await bed("5")).patient, null);
  await nurse.submit({}, "Admit anyway");
  await nurse.follow("Simulated Alfie");
  await nurse.sees("2 treatments");
  await nurse.page.getByRole("heading", { name: "Simulated Alfie" }).waitFor();
});

test("a second break keeps the question, and a yes makes one treatment with a gap", async () => {
  first = (await bed("1")).encounter;
  await api(`encounters/${first}`, { patient: CHARLIE }, "PATCH");
  await api(`encounters/${first}/notes`, { kind: "note", text: "Before the break" });
  await nurse.go("#/bed/1");
  await wall.go("#/bed/1");
  await wall.sees("Before the break");
  const sawFailure = await wall.watchFor(/no encounter/i);
  await takeBreak("1");
  await takeBreak("1");
  await wall.sees(`Before: ${CHARLIE.name}`);
  await nurse.sees("Alerts and events");
  await nurse.press("Yes, the same");
  for (const screen of [nurse, wall])
    for (const words of [GAP, "Before the break", "Closed by standby (ana)", "A recording without a name may be of"])
      await screen.sees(words);
  assert.equal(await sawFailure(), false);
  await nurse.checkAccessibility();
});

test("an old link, the strip, the CSV and the report cover the whole treatment", async () => {
  const { start } = await api(`encounters/${first}`);
  await nurse.go(`#/encounter/${first}/history?t=${start + 60}`);
  await nurse.page.getByRole("heading", { name: `Bed 1 ${CHARLIE.name}` }).waitFor();
  await nurse.seesWave(nurse.page.locator(".strip").getByRole("img"));
  const [download] = await Promise.all([nurse.page.waitForEvent("download"), nurse.follow("CSV")]);
  assert.match(readFileSync(await download.path(), "utf8"), /Before the break/);
  await nurse.follow("Report");
  for (const words of [GAP, "Before the break", "Left out, since nobody has said whose it is", "VPBs a minute"])
    await nurse.sees(words, nurse.page.locator(".sheet"));
  assert.match((await nurse.page.pdf({ format: "Letter" })).toString("latin1"), /\/Type \/Pages\s+\/Count 1\s/);
});

test("correcting a joined treatment's number asks whether it was mistyped", async () => {
  await nurse.go("#/bed/1");
  await nurse.press("Edit patient");
  await field("Patient number").fill("SIM-33");
  await field(/^This is another person/).check();
  assert.equal(await field("Name").inputValue(), "");
  await field(/^It was mistyped/).check();
  await nurse.submit({}, "Save");
  assert.deepEqual((await api(`encounters/${first}`)).patient, { ...CHARLIE, id: "SIM-33", born: null });
});

test("a wrong yes is undone, on every screen", async () => {
  await nurse.press("Not the same patient…");
  await nurse.submit({}, "Take it out");
  for (const screen of [nurse, wall]) {
    await screen.sees("Bed 1 No name yet");
    await screen.sees("Alerts and events");
    await gone("Before the break", screen);
  }
});

test("a question that was left open is answered from the patient's page", async () => {
  await nurse.go("#/patient/SIM-33");
  await nurse.press("Yes, the same");
  await nurse.sees("in 2 parts");
  await nurse.sees(/^1 treatment$/);
});

test("a step of the clock makes the page read the treatment anew", async () => {
  const { encounter, start } = await api(`encounters/${first}?scope=treatment`);
  await nurse.go(`#/encounter/${encounter}/history?t=${start + 60}`);
  await nurse.sees("Before the break");
  await api(`encounters/${encounter}/notes`, { kind: "note", text: "Not read yet" });
  nurse.link.send({ type: "clock-step", t: start, bed: "1", encounter, since: start, shift_s: 3600, into: encounter });
  await nurse.sees("Not read yet");
  assert.doesNotMatch(nurse.page.url(), /t=/);
});
