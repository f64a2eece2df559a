// An ICU alert on two screens, through a stalled daemon, a restart and a cut link.
import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { launch, Screen } from "./support/browser.js";
import { Station } from "./support/hrtd.js";
import { Link } from "./support/link.js";
import { until } from "./support/process.js";

const HIGH_HZ = 698;
const MEDIUM_HZ = 523;
const VT = "Bed 1 · Ventricular tachycardia";
const PROFILE = "[profile quick]\nbase = icu\nsensor_off_delay_s = 1\nescalate_after_s = 20\n";

let browser, station, desk, doctor;

const hears = (screen, pitch) => until(`${pitch} Hz`, async () => (await screen.heard()).includes(pitch));
const rate = (screen) => screen.tile("Bed 1").locator(".rate b");

before(async () => {
  const simulate = ["--beds", 2, "profile=quick"];
  station = await Station.start({ simulate, users: { ana: "admin", ben: "nurse" }, config: PROFILE });
  browser = await launch();
  desk = await Screen.open(browser, station, { user: "ana" });
  doctor = await Screen.open(browser, station, { user: "ben", size: "phone", permissions: ["notifications"] });
});

after(async () => {
  try {
    for (const screen of [desk, doctor]) await screen?.close();
  } finally {
    await browser?.close();
    await station?.close();
  }
});

test("a screen that nobody has touched says that its sound is off", async () => {
  await desk.sees("No alerts");
  const state = await desk.page.context().storageState();
  const untouched = await Screen.open(browser, station, { storageState: state });
  await untouched.press(/Alert sound is off/);
  await untouched.page.getByText("Alert sound is off").waitFor({ state: "detached" });
  await untouched.close();
});

test("when the daemon stalls, the whole page says so, sounds, and blanks its numbers", async () => {
  await desk.sees(/^\d+$/, rate(desk).locator(".."));
  await desk.heard();
  station.daemon.signal("SIGSTOP");
  await desk.sees("No connection to the monitor");
  assert.equal(await rate(desk).textContent(), "––");
  assert.equal(await desk.page.locator("canvas").count(), 0);
  await hears(desk, MEDIUM_HZ);
  station.daemon.signal("SIGCONT");
  await desk.sees(/^\d+$/, rate(desk).locator(".."));
});

test("VT flashes and sounds on both screens, and notifies the one in the background", async () => {
  await doctor.page.evaluate(() => {
    window.notices = [];
    document.hasFocus = () => false;
    window.Notification = class {
      static permission = "granted";
      constructor(title) {
        window.notices.push(title);
      }
      close() {}
    };
  });
  station.tell("1 vt+6:130");
  for (const screen of [desk, doctor]) {
    await screen.alert(VT).getByRole("img", { name: "high priority" }).waitFor();
    await hears(screen, HIGH_HZ);
  }
  const flash_ms = await desk.alert(VT).evaluate((card) => card.getAnimations()[0].effect.getTiming().duration);
  assert.equal(flash_ms, 500);
  assert.match(await doctor.page.title(), /Bed 1: Ventricular tachycardia/);
  assert.ok((await doctor.page.evaluate(() => window.notices)).includes("Bed 1: Ventricular tachycardia"));
  await doctor.checkAccessibility();
});

test("the unanswered alert stays through a restart", async () => {
  await desk.sees("Ended", desk.alert(VT));
  await station.daemon.stop();
  await desk.sees("No connection to the monitor");
  assert.equal(await desk.alert(VT).count(), 1);
  await desk.checkAccessibility();
  await station.run();
  for (const screen of [desk, doctor]) {
    await screen.page.getByText("No connection to the monitor").waitFor({ state: "detached" });
    await screen.alert(VT).waitFor();
  }
});

test("an acknowledgement and an audio pause show with who and when", async () => {
  station.tell("2 ecg.sensor-off");
  await doctor.go("#/bed/2");
  await desk.go("#/bed/2");
  const own = doctor.page.getByRole("list", { name: "This bed's alerts" });
  await doctor.click(own.getByRole("button", { name: /leads off/ }));
  await desk.sees(/Acknowledged by ben at \d\d:\d\d/);
  await desk.press("Pause sound");
  await doctor.sees(/[12]:\d\d by ana at \d\d:\d\d/);
  await doctor.press("Resume sound");
  await desk.page.locator(".audio-pause").waitFor({ state: "detached" });
});

test("the admin sees what is wrong with a device, and what to do", async () => {
  station.tell("2 ppg.unplug");
  await desk.follow("Devices");
  await desk.sees("1 not working");
  await desk.sees(/^7[45]\.\d Hz/, desk.page.getByRole("row", { name: /ppg-1/ }));
  await desk.page.getByRole("row", { name: /ppg-2/ }).locator(".advice").waitFor();
  await desk.checkAccessibility();
});

test("the alert escalates, leads to its strip, and one touch answers it everywhere", async () => {
  for (const screen of [desk, doctor]) await screen.sees("Escalated", screen.alert(VT));
  await desk.alert(VT).getByRole("link").click();
  await desk.seesWave(desk.page.locator(".strip").getByRole("img", { name: /VPBs: ([5-9]|\d\d)/ }));
  await doctor.acknowledge(VT);
  await desk.alert(VT).waitFor({ state: "detached" });
  await desk.follow("Alerts");
  await desk.page.getByRole("row", { name: /Ventricular tachycardia.*ben, \d\d:\d\d/ }).waitFor();
  await desk.checkAccessibility();
});

test("an alert that came and went while the link was cut is not lost", async () => {
  const link = await Link.intercept(doctor.page);
  await doctor.page.reload();
  await doctor.follow("Ward");
  await doctor.tile("Bed 1").waitFor();
  await link.cut();
  await doctor.sees("No connection to the monitor");

  await desk.follow("Alerts");
  station.tell("1 ppg.sensor-off");
  await desk.sees("Bed 1 · Finger probe off");
  station.tell("1 normal");
  await desk.page.getByRole("row", { name: /Finger probe off/ }).waitFor();
  link.mend();
  await doctor.sees(/alerts? came and went while this screen was disconnected/);
  await doctor.follow("Review");
  await doctor.sees("Finger probe off", doctor.page.getByRole("group", { name: "Missed alerts" }));
});
