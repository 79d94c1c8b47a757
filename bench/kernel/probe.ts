/** The least client that can time a kernel, so that the figures are the kernel's own. */
import { type ChildProcess, spawn } from "node:child_process";
import { randomUUID } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { Dealer, Subscriber } from "zeromq";
import { writeConnectionFile } from "../../kernel/client/connect/connection-file.js";
import { readConnection } from "../../kernel/node/connection.js";
import { openFrames, type Signing, signFrames } from "../../kernel/node/wire.js";
import type { Json } from "../../src/support/host.js";

export class Probe {
  readonly #options = { linger: 0, reconnectInterval: 2 };
  readonly #shell = new Dealer({ ...this.#options, receiveTimeout: 30_000 });
  /** Takes the output, as a front end would, and leaves it unread. */
  readonly #iopub = new Subscriber({ ...this.#options, receiveHighWaterMark: 0 });
  readonly #folder = mkdtempSync(join(tmpdir(), "patchlab-bench-"));
  #signing!: Signing;
  #child!: ChildProcess;
  #launched = 0;

  /** `command` gives the kernel's arguments for a connection file. */
  async launch(command: (file: string) => string[]): Promise<void> {
    const file = await writeConnectionFile(this.#folder, "tcp");
    const connection = (this.#signing = readConnection(file));
    this.#iopub.subscribe();
    this.#iopub.connect(connection.addresses.iopub);
    this.#shell.connect(connection.addresses.shell);

    const [program, ...args] = command(file);
    this.#launched = performance.now();
    const options = { cwd: this.#folder };
    this.#child = spawn(program, args, { ...options, stdio: ["ignore", "ignore", "inherit"] });
  }

  /** Milliseconds since the launch. */
  get age(): number {
    return performance.now() - this.#launched;
  }

  /** Milliseconds until the reply. */
  async time(type: string, content: Json = {}): Promise<number> {
    const header = { msg_id: randomUUID(), msg_type: type, session: "bench", version: "5.3" };
    const parts = [header, {}, {}, content].map((part) => JSON.stringify(part));
    const start = performance.now();
    await this.#shell.send(signFrames(this.#signing, parts));
    const frames = await this.#shell.receive().catch((cause) => {
      throw new Error(`${this.#child.spawnargs.join(" ")} did not answer ${type}.`, { cause });
    });
    const reply = openFrames(this.#signing, frames).content;
    if (reply.status === "error") throw new Error(`${parts[3]} failed: ${JSON.stringify(reply)}`);
    return performance.now() - start;
  }

  execute(code: string): Promise<number> {
    return this.time("execute_request", { code, silent: false, store_history: true });
  }

  async close(): Promise<void> {
    if (this.#child.kill("SIGKILL")) await once(this.#child, "exit");
    this.#shell.close();
    this.#iopub.close();
    rmSync(this.#folder, { recursive: true, force: true });
  }
}
