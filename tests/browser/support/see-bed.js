// For tests/system/test_install.py: fails unless the page at the given address shows bed 1 live, at about 72 a minute.
import { launch, Screen } from "./browser.js";

const browser = await launch();
try {
  const screen = await Screen.open(browser, { url: process.argv[2] });
  await screen.sees(/^(6[6-9]|7[0-8])$/, screen.tile("Bed 1").locator(".rate"));
  await screen.seesWave(screen.tile("Bed 1").getByRole("img", { name: "Live pleth" }));
  await screen.close();
} finally {
  await browser.close();
}
