/** The entry point of a thread that stands in for a web worker, and runs the page's own script. */
import { runInThisContext } from "node:vm";
import { parentPort, workerData } from "node:worker_threads";
import type { Start, ToWorker } from "../../browser/contract.js";

/** Besides the worker's own messages, the thread says which package files are read. */
export interface FileRead {
  readonly kind: "read";
  readonly name: string;
}

const SCRIPT_URL = "file:///worker.js";
const port = parentPort!;
const listeners: Record<string, (event: object) => void> = {};
const preventDefault = (): void => {};

process.on("uncaughtException", (error) => listeners.error?.({ error, preventDefault }));
process.on("unhandledRejection", (reason) =>
  listeners.unhandledrejection?.({ reason, preventDefault }),
);

for (const name of ["process", "Buffer", "global", "setImmediate", "clearImmediate"]) {
  Reflect.deleteProperty(globalThis, name);
}
Object.assign(globalThis, {
  self: globalThis,
  location: new URL(SCRIPT_URL),
  WorkerGlobalScope: class {},
  postMessage: (message: unknown) => port.postMessage(message),
  addEventListener: (type: string, listener: (event: object) => void) =>
    (listeners[type] = listener),
});

runInThisContext(workerData as string, { filename: SCRIPT_URL });
port.on("message", (data: ToWorker) =>
  listeners.message({ data: data.kind === "start" ? reportingReads(data) : data }),
);

function reportingReads(start: Start): Start {
  const files = Object.entries(start.packageFiles).map(([name, bytes]) => {
    const read = (): unknown => {
      port.postMessage({ kind: "read", name } satisfies FileRead);
      return bytes;
    };
    return [name, read];
  });
  return { ...start, packageFiles: Object.fromEntries(files) };
}
