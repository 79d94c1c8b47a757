/** The entry point of the compiler's thread. */
import { parentPort, workerData } from "node:worker_threads";
import { Compiler } from "../cells/compiler/compiler.js";
import type { Answer, Call, CompilerData } from "./compiler-client.js";
import { nodeCompilerHost } from "./compiler-host.js";

/** How long the thread must be idle before it does its chores, in milliseconds. */
const IDLE = 300;

const { folder, cancelled } = workerData as CompilerData;
let currentId = Infinity;
const compiler = new Compiler({
  ...nodeCompilerHost(folder),
  isCancelled: () => currentId <= Atomics.load(cancelled, 0),
});

function answer({ id, method, args }: Call): Answer {
  // What a cell declared must be recorded even if the cell was interrupted.
  currentId = method === "commit" ? Infinity : id;
  try {
    return { id, result: Reflect.apply(compiler[method], compiler, args) };
  } catch (error) {
    return { id, failure: error instanceof Error ? error.message : "the check was interrupted." };
  } finally {
    currentId = Infinity;
  }
}

let chores: NodeJS.Timeout | undefined = setTimeout(() => {
  chores = undefined;
  compiler.warmUp();
}, IDLE);

parentPort!.on("message", (call: Call) => {
  const { waiter } = call;
  (waiter?.port ?? parentPort!).postMessage(answer(call));
  if (waiter) {
    Atomics.store(waiter.answered, 0, 1);
    Atomics.notify(waiter.answered, 0);
  }
  chores?.refresh();
});
