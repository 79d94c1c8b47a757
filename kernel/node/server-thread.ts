/**
 * The entry point of the thread that owns the sockets, so that heartbeat, control and output go on
 * while a cell runs.
 */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { parentPort, workerData } from "node:worker_threads";
import { packagePath } from "../../src/support/node/package-root.js";
import type { Origin } from "../cells/runtime/stack.js";
import { Server } from "../protocol/server.js";
import { DebugAdapter } from "./debugger/adapter.js";
import { Interrupter, onInterruptSignal } from "./interrupter.js";
import { log } from "./log.js";
import { onParentExit } from "./parent.js";
import { Sockets } from "./sockets.js";
import { type ServerData, type ToMain, type ToServer, weightOf } from "./threads.js";
import type { Incoming } from "./wire.js";

/** How long the first request waits for someone to listen to its output, in milliseconds. */
const SUBSCRIBER_WAIT = 500;
/** How long a shutdown waits for the main thread, in milliseconds. */
const EXIT_WAIT = 3000;

const { connection, backlog, interruptedJob, terminationSent } = workerData as ServerData;
const tell = (message: ToMain): void => parentPort!.postMessage(message);
const versionIn = (manifest: string): string => JSON.parse(readFileSync(manifest, "utf8")).version;

const sockets = new Sockets(connection);
const interrupter = new Interrupter(
  (round) => tell({ kind: "interrupt", round, job: server.job }),
  terminationSent,
);
const adapter: DebugAdapter = new DebugAdapter({
  publish: (content) => server.publish({ type: "debug_event", content }),
  onSwitch: (isOn) => tell({ kind: "debugger", isOn }),
  isBusy: () => server.job?.header.msg_type === "execute_request",
});
const server: Server<Incoming> = new Server({
  versions: {
    patchlab: versionIn(packagePath("package.json")),
    typescript: versionIn(createRequire(import.meta.url).resolve("typescript/package.json")),
    engine: `Node ${process.versions.node}`,
  },
  send: (channel, message, to) => sockets.send(channel, to?.identities ?? [message.type], message),
  handle: (job) => tell({ kind: "job", job }),
  answerInput: (value) => tell({ kind: "input", value }),
  interrupt(job) {
    Atomics.store(interruptedJob, 0, job?.id ?? 0);
    return adapter.interrupt(() => interrupter.interrupt());
  },
  debug: (request) => adapter.answer(request),
  async shutDown() {
    // A main thread that is stuck in a system call cannot be asked to leave.
    setTimeout(() => process.kill(process.pid, "SIGKILL"), EXIT_WAIT);
    adapter.stop();
    await interrupter.interrupt();
    await sockets.close();
    tell({ kind: "exit" });
  },
});

function serve(): void {
  if (server.serve()) onInterruptSignal(() => server.interrupt());
}

async function prepare(script: string, origin: Origin): Promise<void> {
  await adapter
    .addScript(script, origin)
    .catch(({ message }) => log(`could not set a breakpoint: ${message}`));
  tell({ kind: "breakpointsSet", script });
}

onParentExit(() => server.shutDown());
await sockets.bind();
parentPort!.on("message", (message: ToServer) => {
  Atomics.sub(backlog, 0, weightOf(message));
  if (message.kind === "ready") interrupter.allowForce();
  else if (message.kind === "interrupted") interrupter.answer(message.round);
  else if (message.kind === "script") void prepare(message.script, message.origin);
  else server.hear(message);
});
void sockets.echoHeartbeats();
for (const channel of ["control", "stdin", "shell"] as const) {
  void sockets.listen(channel, (message) => server.receive(channel, message));
}
void sockets.welcomeSubscribers(serve);
setTimeout(serve, SUBSCRIBER_WAIT);
