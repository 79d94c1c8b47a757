/** Starts a kernel in this process. */
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { packagePath } from "../../src/support/node/package-root.js";
import type { Origin } from "../cells/runtime/stack.js";
import { Shell } from "../protocol/shell.js";
import { nodeCellHost } from "./cell-host.js";
import { readConnection } from "./connection.js";
import { DebugValues } from "./debugger/values.js";
import { log } from "./log.js";
import { leaveAsyncContexts, ProcessGuard } from "./process-guards.js";
import { Settler } from "./settle.js";
import { captureOutput } from "./streams.js";
import { MAIN_THREAD, type ServerData, type ToMain, type ToServer, weightOf } from "./threads.js";

/** A cell that prints faster than the sockets' thread can follow waits at this backlog. */
const BACKLOG_LIMIT = 4 << 20;
/** How long an interrupt's two requests may lie apart, in milliseconds. */
const TERMINATION_WAIT = 2000;

export function startKernel(connectionFile: string): void {
  const exit = process.exit.bind(process);
  const { now } = Date;
  const counter = (): Int32Array => new Int32Array(new SharedArrayBuffer(4));
  const [backlog, interruptedJob, terminationSent] = [counter(), counter(), counter()];
  const connection = readConnection(connectionFile);
  const workerData: ServerData = { connection, backlog, interruptedJob, terminationSent };
  // Windows unloads ZeroMQ when the last thread that loaded it ends, under its own running threads.
  if (process.platform === "win32") createRequire(import.meta.url)("zeromq");
  const server = new Worker(packagePath("dist", "kernel-server.js"), { workerData });

  function post(message: ToServer): void {
    server.postMessage(message);
    Atomics.add(backlog, 0, weightOf(message));
    for (let load; (load = Atomics.load(backlog, 0)) > BACKLOG_LIMIT;) {
      Atomics.wait(backlog, 0, load, 1);
    }
  }

  let isDebugged = false;
  const awaitingBreakpoints = new Map<string, () => void>();
  function announce(script: string, origin: Origin): Promise<void> | undefined {
    post({ kind: "script", script, origin });
    return isDebugged
      ? new Promise((resolve) => awaitingBreakpoints.set(script, resolve))
      : undefined;
  }

  const shell: Shell = new Shell(
    { ...nodeCellHost(process.cwd(), announce), settle: (seconds) => settler.settle(seconds) },
    { post, wasInterrupted: (id) => Atomics.load(interruptedJob, 0) === id },
  );
  captureOutput(shell.outbox);
  const settler = new Settler(server, new ProcessGuard(shell.outbox));
  Object.defineProperty(globalThis, MAIN_THREAD, {
    value: {
      values: new DebugValues(shell.variables),
      beforeTermination() {
        leaveAsyncContexts();
        // Nothing may run in between, or it could enter a context again. This spins, since it may have
        // broken into an Atomics.wait, and a second one inside that corrupts V8's list of waiters.
        const deadline = now() + TERMINATION_WAIT;
        while (Atomics.load(terminationSent, 0) === 0 && now() < deadline);
      },
    },
  });

  // Until the other thread takes the signal over, it must not end the process.
  process.on("SIGINT", () => {});
  const die = (error: Error): never => {
    log(error.message);
    return exit(1);
  };
  shell.ready.then(() => post({ kind: "ready" }), die);
  server.on("error", die);
  server.on("message", (message: ToMain) => {
    switch (message.kind) {
      case "job":
        return void shell.handle(message.job);
      case "input":
        return shell.answerInput(message.value);
      case "interrupt":
        shell.interrupt(message.job);
        return post({ kind: "interrupted", round: message.round });
      case "debugger":
        return void (isDebugged = message.isOn);
      case "breakpointsSet":
        awaitingBreakpoints.get(message.script)?.();
        return void awaitingBreakpoints.delete(message.script);
      case "exit":
        return exit(0);
    }
  });
}
