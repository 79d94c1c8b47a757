/** The kernel in a web worker. The first message says where its cells and files come from. */
import { putPackageFile } from "../../../src/support/browser/files.js";
import type { CellHost, Namespace } from "../../cells/host.js";
import { EVAL_SCRIPTS } from "../../cells/portable.js";
import { errorText } from "../../cells/runtime/errors.js";
import { type SingleThreadKernel, startOnThisThread } from "../../protocol/single-thread.js";
import type { FromWorker, Start, ToWorker } from "../contract.js";
import { captureConsole } from "./console.js";
import { applyChanges, contentsOf, watchWrites } from "./drive.js";
import { Allowance, FloodGate } from "./flood.js";
import { planHost } from "./plan-host.js";
import { siteHost } from "./site-host.js";

const post = (message: FromWorker): void => postMessage(message);

/** `own` holds patchlab's entry points, by specifier. */
export function serve(own: Record<string, Namespace>): void {
  let starting: Promise<SingleThreadKernel>;
  addEventListener("message", ({ data }: MessageEvent<ToWorker>) => {
    if (data.kind === "drive") return applyChanges(data.changes);
    if (data.kind === "start") {
      starting = start(data, own);
      starting.catch((error: Error) => post({ kind: "broken", reason: error.message }));
    } else {
      starting.then(
        (kernel) => kernel.receive(data.channel, data.message),
        () => {},
      );
    }
  });
}

async function start(
  { versions, packageFiles, cells }: Start,
  own: Record<string, Namespace>,
): Promise<SingleThreadKernel> {
  for (const [name, source] of Object.entries(packageFiles))
    putPackageFile(name, contentsOf(source));
  if (cells.kind === "site") watchWrites((path, bytes) => post({ kind: "written", path, bytes }));
  const host: CellHost = {
    ...EVAL_SCRIPTS,
    ...(await (cells.kind === "site" ? siteHost(cells, own) : planHost(cells, own))),
    isOwnPlace: (place) => place.includes(location.href),
  };
  const gate = cells.kind === "site" ? new FloodGate() : undefined;
  const kernel = startOnThisThread(
    host,
    { ...versions, engine: "this browser" },
    (channel, message) => {
      for (const each of gate?.pass(message) ?? [message])
        post({ kind: "message", channel: each === message ? channel : "iopub", message: each });
    },
  );
  const flushes = new Allowance(400);
  captureConsole((name, text) => {
    kernel.print(name, text);
    // While a cell computes, the timer that would send this text cannot fire.
    if (flushes.take(40)) kernel.flush();
  });
  const report = (event: Event, error: unknown): void => {
    event.preventDefault();
    if ((error as Error)?.name !== "KeyboardInterrupt") kernel.print("stderr", errorText(error));
  };
  addEventListener("error", (event) => report(event, event.error));
  addEventListener("unhandledrejection", (event) => report(event, event.reason));
  await kernel.ready;
  return kernel;
}
