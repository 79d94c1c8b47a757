/** The entry point of a thread that stands in for a web worker, and runs the page's own script. */
import { readFileSync, statSync } from "node:fs";
import { resolve } from "node:path";
import { runInThisContext } from "node:vm";
import { parentPort, workerData } from "node:worker_threads";
import {
  CARRIED,
  CARRIED_FOLDER,
  LEND,
  type Lend,
  type Start,
  type ToWorker,
} from "../../browser/contract.js";

/** Besides the worker's own messages, the thread says which package files are read. */
export interface FileRead {
  readonly kind: "read";
  readonly name: string;
  /** Those of a robot file, which the page must carry as a package file. */
  readonly bytes?: Uint8Array;
}

const SCRIPT_URL = "file:///worker.js";
/** A page is made to be passed on. So whatever a robot's files name, only these go into it. */
const ROBOT_FILE = /(\.(urdf|xacro|stl|dae|obj|mtl|glb|gltf|bin)|\/package\.xml)$/i;
const { script, folder } = workerData as { script: string; folder: string };
const port = parentPort!;
const listeners: Record<string, (event: object) => void> = {};
const preventDefault = (): void => {};

process.on("uncaughtException", (error) => listeners.error?.({ error, preventDefault }));
process.on("unhandledRejection", (reason) =>
  listeners.unhandledrejection?.({ reason, preventDefault }),
);

const lend: Lend = (path) => {
  const depth = /^(\/~(?=\/|$))*/.exec(path)![0].length;
  const above = "../".repeat((CARRIED_FOLDER.length - depth) / 2);
  const real = depth === 0 ? path : resolve(folder, above, path.slice(depth + 1));
  const status = statSync(real, { throwIfNoEntry: false });
  if (status?.isDirectory()) return "folder";
  if (!status?.isFile() || !ROBOT_FILE.test(path)) return undefined;
  const bytes = new Uint8Array(readFileSync(real));
  port.postMessage({ kind: "read", name: CARRIED + path, bytes } satisfies FileRead);
  return bytes;
};

for (const name of ["process", "Buffer", "global", "setImmediate", "clearImmediate"]) {
  Reflect.deleteProperty(globalThis, name);
}
Object.assign(globalThis, {
  [LEND]: lend,
  self: globalThis,
  location: new URL(SCRIPT_URL),
  WorkerGlobalScope: class {},
  postMessage: (message: unknown) => port.postMessage(message),
  addEventListener: (type: string, listener: (event: object) => void) =>
    (listeners[type] = listener),
});

runInThisContext(script, { filename: SCRIPT_URL });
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
