// The real daemon, with simulated devices on pseudo-terminals, in a folder of its own.
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { freePort, Process, until } from "./process.js";

const fromRoot = (path) => fileURLToPath(new URL(`../../../${path}`, import.meta.url));

export const HRTD = process.env.HRTD ?? fromRoot("build/hrtd");
export const DATA = process.env.HRTD_DATA ?? fromRoot("../shared/data");
export const PASSWORD = "correct horse battery";

export class Station {
  folder = mkdtempSync(join(tmpdir(), "hrtd-browser-"));
  configPath = join(this.folder, "hrtd.conf");

  /**
   * `simulate`: the arguments of `hrtd simulate` after --dir, or none for a station without devices.
   * `users`: {name: role}, or none for `auth = off`. `config`: further sections.
   */
  static async start({ simulate, users, config = "" } = {}) {
    const station = new Station();
    try {
      const port = await freePort();
      const server = `[server]\nlisten = 127.0.0.1:${port}\ndatabase = hrtd.db\nauth = ${users ? "on" : "off"}\n`;
      const devices = simulate ? await station.simulate(simulate) : "";
      station.url = `http://127.0.0.1:${port}/`;
      writeFileSync(station.configPath, [server, config, devices].join("\n"));
      for (const [name, role] of Object.entries(users ?? {})) station.user("add", name, "--role", role);
      await station.run();
      return station;
    } catch (error) {
      await station.close();
      throw error;
    }
  }

  async simulate(args) {
    const dir = join(this.folder, "devices");
    this.simulator = new Process(HRTD, ["simulate", "--dir", dir, ...args]);
    await this.simulator.until("the simulator is ready", () => this.simulator.output.includes('"ready"'));
    return readFileSync(join(dir, "devices.conf"), "utf8");
  }

  /** Starts the daemon, as `station.daemon`; also again after that was stopped. */
  async run() {
    this.daemon = new Process(HRTD, ["run", "-c", this.configPath]);
    await this.daemon.until("the daemon answers", () =>
      fetch(this.url).then(
        (answer) => answer.text(),
        () => null,
      ),
    );
  }

  /** Tells the simulator, as in "1 vt+12". */
  tell(line) {
    this.simulator.child.stdin.write(`${line}\n`);
  }

  /** `readBed` asks the daemon. Waits for the pulse to go, or a standby would ignore the next two minutes of signal. */
  async takeProbeOff(name, readBed) {
    const oximeterIs = (states) => async () => states.includes((await readBed()).numbers?.ppg);
    await until("a pulse", oximeterIs(["learning", "good"]));
    this.tell(`${name} sensor-off`);
    await until("the probe to be off", oximeterIs(["off"]));
  }

  user(...args) {
    return execFileSync(HRTD, ["user", ...args, "-c", this.configPath], { input: `${PASSWORD}\n`, stdio: "pipe" });
  }

  /** For a station with `auth = off`. */
  async api(path, method = "GET", body = undefined) {
    const headers = { "Content-Type": "application/json", Origin: new URL(this.url).origin };
    const answer = await fetch(`${this.url}api/v1/${path}`, { method, headers, body: JSON.stringify(body) });
    if (!answer.ok) throw new Error(`${method} ${path}: ${answer.status} ${await answer.text()}`);
    return answer.json();
  }

  async close() {
    await this.daemon?.stop();
    await this.simulator?.stop();
    rmSync(this.folder, { recursive: true, force: true });
  }
}
