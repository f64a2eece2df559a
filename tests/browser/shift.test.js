// A dialysis nurse's shift, on a tablet and a wall screen.
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { after, before, test } from "node:test";
import { launch, Screen, SIZES } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { until } from "./support/process.js";

const HOSTILE = "<img src=x onerror=alert(1)>";
const NUMBER = "../4711/ü";
const CHAIRS = `profile=dialysis unit=East bed=1 vpb_per_min=2 turbulence=12 heart_rate=66
  bed=2 ppg=nonin-7 bed=3 unit=West ppg=nonin-7`;

let browser, station, nurse, wall;

before(async () => {
  const users = { ana: "nurse", wall: "display", root: "admin" };
  station = await Station.start({ simulate: ["--history", 1200, ...CHAIRS.split(/\s+/)], users });
  browser = await launch();
  nurse = await Screen.open(browser, station, { timezoneId: "Asia/Kathmandu" });
});

after(async () => {
  try {
    for (const screen of [nurse, wall]) await screen?.close();
  } finally {
    await browser?.close();
    await station?.close();
  }
});

test("nothing is shown before signing in, and a wrong password says so", async () => {
  await nurse.signIn("ana", "not the password");
  await nurse.page.getByRole("alert").waitFor();
  assert.equal(await nurse.page.getByRole("article").count(), 0);
  await nurse.checkAccessibility();
  await nurse.signIn("ana");
});

test("the ward shows waves, numbers and turbulence in words", async () => {
  await nurse.sees(/Turbulence normal ECG, \d+ VPBs/, nurse.tile("Bed 1"));
  await nurse.sees("Turbulence collecting 0 of 5", nurse.tile("Bed 2"));
  await nurse.sees(/^(6\d|7[0-2])$/, nurse.tile("Bed 1").locator(".rate"));
  await nurse.seesWave(nurse.tile("Bed 1").getByRole("img", { name: "Live ECG" }));
  await nurse.seesWave(nurse.tile("Bed 2").getByRole("img", { name: "Live pleth" }));
  assert.equal(await nurse.page.getByText("not a certified medical device").count(), 1);
  await nurse.checkAccessibility();
});

test("the clock is in the viewer's zone", async () => {
  const there = () => new Date().toLocaleTimeString("en-GB", { timeZone: "Asia/Kathmandu", timeStyle: "short" });
  await until("the time in Kathmandu", async () => (await nurse.page.locator(".clock").textContent()) === there());
});

test("a name is attached, stays text, and reaches the wall", async () => {
  wall = await Screen.open(browser, station, { user: "wall", at: "#/ward/East" });
  await nurse.follow("Open Bed 1");
  await nurse.press("Add name");
  await nurse.submit({ Name: HOSTILE, "Patient number": NUMBER, "Date of birth": "1950-03-01" }, "Save");
  await nurse.sees("Born 1 Mar 1950");
  await wall.sees(HOSTILE, wall.tile("Bed 1"));
  assert.equal((await wall.page.locator("img").count()) + (await nurse.page.locator("img").count()), 0);
});

test("the wall keeps to its unit, hides names, and only looks", async () => {
  await wall.press("Hide names");
  await wall.page.goto(station.url);
  await wall.sees("Name hidden", wall.tile("Bed 1"));
  assert.equal(await wall.page.getByRole("article").count(), 2);
  await wall.follow("Open Bed 1");
  await wall.sees("Trends");
  assert.doesNotMatch(await wall.page.locator("body").innerText(), /onerror|4711|1950|Limits$|Log event|Patients|CSV/m);
  await wall.go("#/patients");
  await wall.sees("may not open");
});

test("blood pressure is logged, and limits are set within their bounds", async () => {
  await nurse.press("Log event");
  await nurse.submit({ "Systolic, mmHg": "92", "Diastolic, mmHg": "55", "Remark, if any": "=1+1" }, "Log");
  await nurse.sees("Blood pressure 92/55");
  await nurse.sees("Logged by ana");

  await nurse.press("Limits");
  await nurse.page.locator("#brady_bpm").fill("35");
  await nurse.press("Save");
  await nurse.page.getByRole("dialog").getByRole("alert").waitFor(); // below the extreme limit
  await nurse.checkAccessibility();
  await nurse.page.locator("#brady_bpm").fill("50");
  await nurse.press("Lower: Low rate");
  await nurse.submit({}, "Save");
  await nurse.sees("45–120");
});

test("the recording is read back from VPB to VPB, and to its start by keyboard", async () => {
  const strip = nurse.page.locator(".strip");
  await nurse.press("Previous VPB");
  await nurse.page.waitForURL(/history\?t=/);
  await nurse.seesWave(strip.getByRole("img", { name: /VPBs: [1-9]/ }));
  await nurse.checkAccessibility();

  await strip.getByRole("slider").press("Home");
  await nurse.press("Previous VPB");
  await nurse.sees("No earlier VPB");
  await nurse.seesWave(strip.getByRole("img"));
});

test("the trends zoom, and an event on them leads to its strip", async () => {
  const trends = nurse.page.locator(".trends");
  const marker = trends.getByRole("button", { name: /Blood pressure 92\/55/ });
  await nurse.press("15 min"); // around the strip, which is at the start
  await marker.waitFor({ state: "detached" });
  await nurse.press("All");
  await marker.click();
  await nurse.page.locator('.events [aria-current="true"]', { hasText: "92/55" }).waitFor();
});

test("the tachogram has onset and slope drawn in, and the indices are one level down", async () => {
  await nurse.follow("Turbulence");
  await nurse.sees(/^Onset −\d/);
  await nurse.sees(/^Slope \d+\.\d ms\/beat/);
  await nurse.sees("Pulse transit time around a VPB");
  await nurse.checkAccessibility();
  await nurse.follow("Research");
  await nurse.page.getByRole("img", { name: "Recurrence plot" }).waitFor();
  await nurse.checkAccessibility();
});

test("the report prints on one sheet", async () => {
  await nurse.follow("Report");
  for (const words of [HOSTILE, "Blood pressure 92/55", /^Slope \d/, "VPBs a minute"]) await nurse.sees(words);
  await nurse.checkAccessibility();
  for (const format of ["A4", "Letter"])
    assert.match((await nurse.page.pdf({ format })).toString("latin1"), /\/Type \/Pages\s+\/Count 1\s/, format);
});

test("what page one has no room for follows, and no note is cut", async () => {
  const encounter = new URL(nurse.page.url()).hash.split("/")[2];
  const log = (data) =>
    nurse.page.request.post(`${station.url}api/v1/encounters/${encounter}/notes`, {
      data: { kind: "blood-pressure", ...data },
      headers: { Origin: new URL(station.url).origin },
      failOnStatusCode: true,
    });
  await log({ systolic: 72, diastolic: 40, text: `Fainted. ${"Chair tilted, saline given. ".repeat(8)}Awake again.` });
  for (let i = 0; i < 9; i++) await log({ systolic: 120 + i, diastolic: 70 });
  await nurse.page.reload();
  await nurse.page.getByRole("button", { name: /sound is off/ }).click();
  const [first, all] = [0, 1].map((i) => nurse.page.locator(".entries").nth(i));
  await nurse.sees("Blood pressure 128/70", all);
  const faint = first.getByRole("listitem").filter({ hasText: "Awake again." });
  assert.ok(await faint.evaluate((item) => item.scrollWidth <= item.clientWidth));
  await nurse.checkAccessibility();
  for (const format of ["A4", "Letter"])
    assert.match((await nurse.page.pdf({ format })).toString("latin1"), /\/Type \/Pages\s+\/Count 2\s/, format);
});

test("the patient is discharged, returns to another chair, and is moved", async () => {
  await nurse.go("#/bed/1");
  await nurse.sees(HOSTILE);
  await nurse.press("Discharge, move…");
  await nurse.press(/^Discharge /);
  await nurse.submit({}, "Discharge");

  await nurse.go("#/bed/2");
  await nurse.sees("Bed 2");
  await nurse.press("Hide names");
  await nurse.press("Discharge, move…");
  await nurse.press(/^Admit the next patient/);
  const sawSuggestion = await nurse.watchFor(/Returning patient/);
  const searched = nurse.page.waitForResponse(/patients\?q=471$/);
  await nurse.page.getByLabel("Patient number").fill("471");
  await (await searched).finished();
  await nurse.page.evaluate(() => new Promise((drawn) => requestAnimationFrame(() => requestAnimationFrame(drawn))));
  assert.equal(await sawSuggestion(), false);
  await nurse.page.getByLabel("Patient number").fill(NUMBER);
  await nurse.press(new RegExp(`^Returning patient, no. ${NUMBER}$`));
  await nurse.submit({}, "Admit");
  await nurse.press("Hide names");
  await nurse.sees(HOSTILE);

  await nurse.press("Discharge, move…");
  await nurse.press(/^Move to another bed/);
  await nurse.page.getByRole("dialog").getByRole("combobox").selectOption("3");
  await nurse.press("Move");
  await nurse.page.getByLabel(/^It is somebody else/).check();
  await nurse.submit({}, "Move");
  await nurse.sees(`Bed 3 ${HOSTILE}`);
});

test("after a break the nurse is asked whether it is the same patient", async () => {
  station.tell("3 ppg.sensor-off");
  await nurse.sees("Sensor off");
  await nurse.press("Discharge, move…");
  await nurse.press(/^Standby/);
  await nurse.submit({}, "Standby");
  await nurse.follow("Ward");
  await nurse.sees("Standby", nurse.tile("Bed 3"));
  station.tell("3 normal");
  await nurse.sees(`Same patient? Before: ${HOSTILE}`, nurse.tile("Bed 3"));
  await nurse.follow("Open Bed 3");
  await nurse.sees("Bed 3 No name yet");
  await nurse.press("Yes, the same");
  await nurse.sees(`Bed 3 ${HOSTILE}`);
});

test("the patient is found with every treatment, and typed text stays text in the export", async () => {
  await nurse.follow("Patients");
  await nurse.page.getByRole("searchbox").fill("onerror");
  await nurse.page.getByRole("group", { name: "Patients" }).waitFor();
  await nurse.checkAccessibility();
  await nurse.follow(HOSTILE);
  await nurse.sees("2 treatments");
  await nurse.checkAccessibility();

  const exported = async () => {
    const [download] = await Promise.all([nurse.page.waitForEvent("download"), nurse.follow("CSV")]);
    return readFileSync(await download.path(), "utf8");
  };
  assert.equal((await exported()).trim().split("\n").length, 3);
  await nurse.page.getByRole("row").last().getByRole("link").first().click();
  await nurse.sees("Ended");
  await nurse.checkAccessibility();
  assert.match(await exported(), /'=1\+1/);
});

test("no view is wider than a phone", async () => {
  const report = `${new URL(nurse.page.url()).hash.slice(2)}/report`;
  await nurse.page.setViewportSize(SIZES.phone);
  const views = {
    ward: "Turbulence",
    "bed/3": "Trends",
    alerts: "Earlier",
    patients: "Ongoing",
    [report]: "Made by",
  };
  for (const [view, words] of Object.entries(views)) {
    await nurse.go(`#/${view}`);
    await nurse.sees(words);
    const fits = () =>
      [document.documentElement, document.querySelector("main")].every((each) => each.scrollWidth <= each.clientWidth);
    await until(`${view} to fit`, () => nurse.page.evaluate(fits));
  }
  await nurse.page.setViewportSize(SIZES.tablet);
});

test("a screen whose session is ended says so aloud", async () => {
  await wall.heard();
  station.user("sign-out", "wall");
  await wall.sees("This screen shows no alerts until someone signs in");
  await until("a tone", async () => (await wall.heard()).length);
});

test("the admin sees who did what", async () => {
  await nurse.press("ana · Settings");
  await nurse.sees(/^Yes$/, nurse.page.locator('dt:text-is("Stays awake") + dd'));
  await nurse.checkAccessibility();
  await nurse.press("Sign out");
  await nurse.signIn("root");
  await nurse.follow("Audit");
  await nurse.page.getByRole("row", { name: /ana discharge Bed 1/ }).waitFor();
  await nurse.checkAccessibility();
});
