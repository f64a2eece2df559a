// Debian's Mosquitto on loopback, without persistence.
import { existsSync } from "node:fs";
import { freePort, Process } from "./process.js";

const MOSQUITTO = existsSync("/usr/sbin/mosquitto") ? "/usr/sbin/mosquitto" : "mosquitto";

export class Broker {
  static async start() {
    const broker = new Broker();
    broker.port = await freePort();
    await broker.run();
    return broker;
  }

  /** Also again after `broker.process` was stopped. Without a config file, Mosquitto listens on loopback only. */
  async run() {
    this.process = new Process(MOSQUITTO, ["-p", this.port]);
    await this.process.until("the broker runs", () => /version \S+ running/.test(this.process.output));
  }

  section(name, role = "node") {
    return `[mqtt]\nconnect = 127.0.0.1:${this.port}\nrole = ${role}\nname = ${name}\n`;
  }
}
