// Real recordings, through pseudo-terminals and the daemon, to the page.
import { join } from "node:path";
import { test } from "node:test";
import { launch, Screen } from "./support/browser.js";
import { DATA, Station } from "./support/hrtd.js";

const ECG = join(DATA, "mitdb/119.hea");
const PPG = join(DATA, "ppg-vpb/a171l.hea");
const skip = Boolean(process.env.WITHOUT_DATA) && "needs the real recordings";

test("a replayed ECG and pleth show their waves, and the ECG's VPBs their alert", { skip }, async (t) => {
  const beds = ["bed=1", "profile=icu", "ecg=p2", `record=${ECG}`, "bed=2", "ppg=nonin-7", `record=${PPG}`];
  const station = await Station.start({ simulate: ["--history", 100, ...beds] });
  t.after(() => station.close());
  const browser = await launch();
  t.after(() => browser.close());
  const screen = await Screen.open(browser, station);

  await screen.alert("Bed 1 · Frequent VPBs").waitFor();
  await screen.sees(/\d+ VPBs in the last minute, limit 10/, screen.alert("Frequent VPBs"));
  await screen.seesWave(screen.tile("Bed 1").getByRole("img", { name: "Live ECG" }));
  await screen.seesWave(screen.tile("Bed 2").getByRole("img", { name: "Live pleth" }));
  await screen.alert("Frequent VPBs").getByRole("link").click();
  await screen.seesWave(screen.page.locator(".strip").getByRole("img", { name: /VPBs: [1-9]/ }));
  await screen.close();
});
