/** Stops whatever the main thread is doing, from the thread that owns the sockets. */
import { createRequire } from "node:module";
import { setTimeout as sleep } from "node:timers/promises";
import { Worker } from "node:worker_threads";
import { interruptNativeCode } from "../../src/runtime/addon.js";
import { log } from "./log.js";
import { MAIN_THREAD } from "./threads.js";

/** How long the main thread has to answer before its JavaScript is terminated, in milliseconds. */
const PATIENCE = 100;
const POLL = 5;

/**
 * A main thread that only waits for a promise answers a message, and gives the cell up by itself.
 * One that spins does not; then V8 is told to unwind its stack, which leaves the heap as it is.
 */
export class Interrupter {
  #round = 0;
  #answered = 0;
  #mayForce = false;
  #active: Promise<void> | undefined;

  /** `ask` posts a request to stop, which the main thread answers with the same `round`. */
  constructor(
    private readonly ask: (round: number) => void,
    private readonly terminationSent: Int32Array,
  ) {}

  /** While this is pending, a termination may still strike: no new work must start. */
  interrupt(): Promise<void> {
    return (this.#active ??= this.#insist().finally(() => (this.#active = undefined)));
  }

  /** Until the library has loaded, a termination could leave it half loaded for good. */
  allowForce(): void {
    this.#mayForce = true;
  }

  answer(round: number): void {
    this.#answered = round;
  }

  async #insist(): Promise<void> {
    while (!(await this.#askOnce())) {
      if (!this.#mayForce) continue;
      let terminated = false;
      void terminateMainScript(this.terminationSent).then(() => (terminated = true));
      // If the thread has just fallen idle, the termination waits for a script to strike.
      while (!terminated) await this.#askOnce(() => terminated);
    }
  }

  async #askOnce(moot = (): boolean => false): Promise<boolean> {
    const round = ++this.#round;
    this.ask(round);
    for (let waited = 0; waited < PATIENCE && !moot(); waited += POLL) {
      await sleep(POLL);
      if (this.#answered === round) return true;
      interruptNativeCode();
    }
    return false;
  }
}

async function terminateMainScript(sent: Int32Array): Promise<void> {
  try {
    const inspector = createRequire(import.meta.url)("node:inspector/promises");
    const session = new (inspector as typeof import("node:inspector/promises")).Session();
    session.connectToMainThread();
    Atomics.store(sent, 0, 0);
    const requests = [
      session.post("Runtime.evaluate", {
        expression: `${MAIN_THREAD}.beforeTermination()`,
        silent: true,
      }),
      session.post("Runtime.terminateExecution"),
    ];
    Atomics.store(sent, 0, 1);
    await Promise.all(requests).finally(() => session.disconnect());
  } catch (error) {
    log(`could not stop the running script: ${(error as Error).message}`);
  }
}

/**
 * Node delivers signals to the main thread's event loop, which a spinning cell never reaches. But
 * any thread can run a script that breaks on SIGINT, so this one sleeps in such a script. The outer
 * one keeps Node's handler installed while the inner one is being restarted.
 */
const SIGNAL_THREAD = `
  const { runInThisContext } = require("node:vm");
  const { parentPort } = require("node:worker_threads");
  const untilSignal = (code) => {
    try { runInThisContext(code, { breakOnSigint: true }); } catch { parentPort.postMessage(0); }
  };
  globalThis.sleep = () => untilSignal("Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0)");
  for (;;) untilSignal("for (;;) sleep()");
`;

export function onInterruptSignal(handle: () => void): void {
  new Worker(SIGNAL_THREAD, { eval: true, execArgv: [] }).on("message", handle).unref();
}
