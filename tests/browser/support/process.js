// Child processes that cannot outlive the test, and waiting for conditions.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { createServer } from "node:net";
import { setTimeout as sleep } from "node:timers/promises";

/** Long enough for a loaded machine. A wait ends as soon as its condition holds. */
export const PATIENCE_MS = 60_000;

const running = new Set();
process.on("exit", () => running.forEach((child) => child.kill("SIGKILL")));
for (const signal of ["SIGINT", "SIGTERM"]) process.on(signal, () => process.exit(1));

/** The first truthy value of `check`. */
export async function until(what, check, patience_ms = PATIENCE_MS) {
  const deadline = performance.now() + patience_ms;
  for (;;) {
    const value = await check();
    if (value) return value;
    if (performance.now() > deadline) throw new Error(`waited in vain for ${what}`);
    await sleep(100);
  }
}

export async function freePort() {
  const server = createServer().listen(0, "127.0.0.1");
  await once(server, "listening");
  const { port } = server.address();
  await new Promise((resolve) => server.close(resolve));
  return port;
}

export class Process {
  /** Standard output and error together. */
  output = "";

  constructor(command, args) {
    this.child = spawn(command, args.map(String));
    running.add(this.child);
    for (const stream of [this.child.stdout, this.child.stderr]) stream.on("data", (text) => (this.output += text));
    this.ended = once(this.child, "close").then(() => running.delete(this.child));
  }

  /** Fails with the process's output if it ends first. */
  until(what, check) {
    return until(what, async () => {
      const value = await check();
      if (!value && !running.has(this.child)) throw new Error(`ended before ${what}:\n${this.output}`);
      return value;
    });
  }

  signal(name) {
    this.child.kill(name);
  }

  async stop(signal = "SIGTERM") {
    this.signal(signal);
    this.signal("SIGCONT");
    await this.ended;
  }
}
