/** Starts a kernel in this process. */
import { Worker } from "node:worker_threads";
import { setNotebookHost } from "../../src/support/host.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { CompilerClient } from "../cells/compiler-client.js";
import { Evaluator } from "../cells/runtime/evaluator.js";
import { Comms } from "../protocol/comms.js";
import { readConnection } from "./connection.js";
import { KernelHost } from "../protocol/host.js";
import { log } from "./log.js";
import { Outbox } from "../protocol/outbox.js";
import { captureOutput, guardProcess } from "./process-guards.js";
import { Shell } from "../protocol/shell.js";
import type { ServerData, ToMain } from "../protocol/threads.js";

export function startKernel(connectionFile: string): void {
  const exit = process.exit.bind(process);
  const [backlog, interruptedJob] = [0, 1].map(() => new Int32Array(new SharedArrayBuffer(4)));
  const connection = readConnection(connectionFile);
  const workerData: ServerData = { connection, backlog, interruptedJob };
  const server = new Worker(packagePath("dist", "kernel-server.js"), { workerData });
  const compiler = new CompilerClient(process.cwd());

  const outbox = new Outbox((message) => server.postMessage(message), backlog);
  const comms = new Comms(outbox);
  const host = new KernelHost(outbox, comms);
  setNotebookHost(host);
  captureOutput(outbox);
  guardProcess(outbox);
  const evaluator = new Evaluator(compiler, process.cwd());
  const shell = new Shell({ outbox, comms, host, compiler, evaluator, interruptedJob });

  // Until the other thread takes the signal over, it must not end the process.
  process.on("SIGINT", () => {});
  const die = (error: Error): never => {
    log(error.message);
    return exit(1);
  };
  evaluator.ready.then(() => server.postMessage({ kind: "ready" }), die);
  server.on("error", die);
  server.on("message", (message: ToMain) => {
    switch (message.kind) {
      case "job":
        return void shell.handle(message.job);
      case "input":
        return host.answer(message.value);
      case "interrupt":
        shell.interrupt(message.job);
        return server.postMessage({ kind: "interrupted", round: message.round });
      case "exit":
        return exit(0);
    }
  });
}
