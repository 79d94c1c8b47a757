/** Starts a kernel in this process. */
import { createRequire } from "node:module";
import { Worker } from "node:worker_threads";
import { packagePath } from "../../src/support/node/package-root.js";
import { Shell } from "../protocol/shell.js";
import { nodeCellHost } from "./cell-host.js";
import { readConnection } from "./connection.js";
import { log } from "./log.js";
import { captureOutput, guardProcess } from "./process-guards.js";
import { type ServerData, type ToMain, type ToServer, weightOf } from "./threads.js";

/** A cell that prints faster than the sockets' thread can follow waits at this backlog. */
const BACKLOG_LIMIT = 4 << 20;

export function startKernel(connectionFile: string): void {
  const exit = process.exit.bind(process);
  const [backlog, interruptedJob] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
  const connection = readConnection(connectionFile);
  const workerData: ServerData = { connection, backlog, interruptedJob };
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

  const wasInterrupted = (id: number): boolean => Atomics.load(interruptedJob, 0) === id;
  const shell = new Shell(nodeCellHost(process.cwd()), { post, wasInterrupted });
  captureOutput(shell.outbox);
  guardProcess(shell.outbox);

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
      case "exit":
        return exit(0);
    }
  });
}
