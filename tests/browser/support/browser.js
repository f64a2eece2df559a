// Chromium, and the dashboard as its users see it.
import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { createRequire } from "node:module";
import { delimiter, join } from "node:path";
import { PASSWORD } from "./hrtd.js";
import { Link } from "./link.js";
import { PATIENCE_MS, until } from "./process.js";

const require = createRequire(new URL("../../../web/", import.meta.url));

export const SIZES = {
  wall: { width: 1920, height: 1080 },
  tablet: { width: 1180, height: 820 },
  upright: { width: 820, height: 1180 },
  phone: { width: 390, height: 844 },
};

export const REFUSAL = "Not done: the screen had just changed";

function chromiumPath() {
  const onPath = process.env.PATH.split(delimiter).map((folder) => join(folder, "chromium"));
  return process.env.CHROMIUM ?? onPath.find(existsSync) ?? assert.fail("no chromium on PATH; set CHROMIUM");
}

export function launch() {
  const args = ["--disable-gpu", "--disable-quic", "--autoplay-policy=document-user-activation-required"];
  return require("playwright-core").chromium.launch({ executablePath: chromiumPath(), args });
}

/** Runs in the page: keeps the pitch of each burst of sound, and each breach of the content security policy. */
function recordSoundsAndViolations() {
  window.pitches = [];
  const { start } = OscillatorNode.prototype;
  OscillatorNode.prototype.start = function (...args) {
    window.pitches.push(this.frequency.value);
    start.apply(this, args);
  };
  addEventListener("securitypolicyviolation", (event) => reportError(new Error(`blocked: ${event.violatedDirective}`)));
}

/** One browser's view of a station, with cookies and settings of its own. */
export class Screen {
  /** Uncaught errors, policy breaches and script dialogs. `close` fails if there were any. */
  faults = [];

  /** Signs in if given a `user`, and gets a `link` with `intercept`. Further options go to Playwright's context. */
  static async open(browser, station, { user, size = "tablet", at = "", intercept, ...options } = {}) {
    const screen = new Screen();
    const context = await browser.newContext({ viewport: SIZES[size], locale: "en-GB", ...options });
    context.setDefaultTimeout(PATIENCE_MS);
    await context.addInitScript(recordSoundsAndViolations);
    screen.page = await context.newPage();
    screen.page.on("pageerror", (error) => screen.faults.push(error.stack));
    screen.page.on("dialog", (dialog) => {
      screen.faults.push(`a script opened a dialog: ${dialog.message()}`);
      void dialog.dismiss();
    });
    if (intercept) screen.link = await Link.intercept(screen.page);
    await screen.page.goto(station.url + at);
    if (user) await screen.signIn(user);
    return screen;
  }

  async signIn(user, password = PASSWORD) {
    await this.page.getByLabel("User name").fill(user);
    await this.page.getByLabel("Password").fill(password);
    await this.press("Sign in");
  }

  async go(address) {
    await this.page.evaluate((hash) => (location.hash = hash), address);
  }

  /** By the name on the page, as in "Bed 3". */
  tile(bed) {
    return this.page.getByRole("article", { name: bed, exact: true });
  }

  /** In the alert bar. */
  alert(words) {
    return this.page
      .getByRole("region", { name: "Alerts", exact: true })
      .getByRole("listitem")
      .filter({ hasText: words });
  }

  /** Presses again, as a nurse would, if the page refuses because the button moved at that very moment. */
  async click(button) {
    const refusal = this.page.getByText(REFUSAL);
    for (await button.click(); await refusal.count(); await button.click())
      await refusal.waitFor({ state: "detached" });
  }

  async acknowledge(words) {
    await this.click(this.alert(words).getByRole("button"));
  }

  async sees(words, within = this.page) {
    await within.getByText(words).filter({ visible: true }).first().waitFor();
  }

  /** Returns a function that tells whether the page has had such text since, however briefly. */
  async watchFor(pattern) {
    const watch = await this.page.evaluateHandle((sought) => {
      const state = { seen: false };
      const observer = new MutationObserver(() => (state.seen ||= sought.test(document.body.textContent)));
      observer.observe(document.body, { childList: true, subtree: true, characterData: true });
      return state;
    }, pattern);
    return () => watch.evaluate(({ seen }) => seen);
  }

  /** A button of the open dialog, or else of the page. */
  async press(name) {
    const dialog = this.page.getByRole("dialog");
    await this.click(((await dialog.count()) ? dialog : this.page).getByRole("button", { name, exact: true }));
  }

  async follow(name) {
    await this.page.getByRole("link", { name, exact: true }).first().click();
  }

  /** Fills the dialog's fields by their labels, and waits until the daemon has confirmed. */
  async submit(fields, button) {
    const dialog = this.page.getByRole("dialog");
    for (const [label, text] of Object.entries(fields)) await dialog.getByLabel(label, { exact: true }).fill(text);
    await this.press(button);
    await dialog.waitFor({ state: "detached" });
  }

  /** The shares of a canvas's width and height in which it has pixels of its channel's colour. */
  waveSize(canvas) {
    return canvas.first().evaluate((element) => {
      const colour = parseInt(getComputedStyle(element).getPropertyValue("--signal").slice(1), 16);
      const { data, width, height } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
      const [columns, rows] = [new Set(), new Set()];
      for (let i = 0; i < width * height; i++) {
        const inked = [16, 8, 0].every((shift, part) => Math.abs(data[4 * i + part] - ((colour >> shift) & 255)) < 40);
        if (!inked || data[4 * i + 3] < 128) continue;
        columns.add(i % width);
        rows.add(Math.floor(i / width));
      }
      return { width: columns.size / width, height: rows.size / height };
    });
  }

  seesWave(canvas) {
    return until("a wave", async () => {
      const { width, height } = await this.waveSize(canvas);
      return width > 0.3 && height > 0.2;
    });
  }

  /** The pitches of the bursts since the last call. */
  heard() {
    return this.page.evaluate(() => window.pitches.splice(0));
  }

  /** WCAG 2.2 AA, in dark and in light. */
  async checkAccessibility() {
    if (!(await this.page.evaluate(() => "axe" in window))) await this.page.evaluate(require("axe-core").source);
    for (const theme of ["light", "dark"]) {
      const { violations } = await this.page.evaluate((name) => {
        document.documentElement.className = name;
        return window.axe.run({
          runOnly: ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
          resultTypes: ["violations"],
        });
      }, theme);
      const found = violations.flatMap(({ id, nodes }) =>
        nodes.map((node) => `${id}: ${node.html} ${node.failureSummary}`),
      );
      assert.deepEqual(found, [], `${this.page.url()} in ${theme}:\n${found.join("\n")}`);
    }
  }

  async close() {
    await this.page.context().close();
    assert.deepEqual(this.faults, []);
  }
}
