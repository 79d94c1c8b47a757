/** `patchlab/notebook`: what only makes sense in a notebook. It is predeclared in every cell. */
import type { MimeBundle } from "../src/support/bundle.js";
import {
  type Comm,
  type DisplayOptions,
  type Json,
  type NotebookHost,
  notebookHost,
  setLiveViewer,
} from "../src/support/host.js";
import { present } from "./cells/runtime/present.js";
import { showLive } from "./widgets/space/live.js";

export type { Comm, DisplayOptions } from "../src/support/host.js";
export * from "./widgets/index.js";

setLiveViewer(showLive);

function hostFor(caller: string): NotebookHost {
  const host = notebookHost();
  if (host) return host;
  throw new Error(`${caller}() needs a notebook. Run this file with "patchlab run".`);
}

/**
 * Shows a value as if a cell had ended in it. With `{ id }` the output can be replaced later by
 * `{ id, update: true }`. With `{ raw: true }` the value is itself a MIME bundle, such as
 * `{ "text/html": "<b>bold</b>" }`.
 */
export function display(value: unknown, options: DisplayOptions & { raw?: boolean } = {}): void {
  const host = hostFor("display");
  if (options.raw) return host.display(value as MimeBundle, options);
  // An output that is to be replaced later is a still picture, since it must be one output.
  const still = options.id === undefined ? showLive(host, value) : undefined;
  host.display(still ?? present(value), options);
}

/** Clears the cell's output. With `{ wait: true }` it stays until there is more, and does not flicker. */
export function clearOutput({ wait = false }: { wait?: boolean } = {}): void {
  hostFor("clearOutput").clearOutput(Boolean(wait));
}

/** Asks the user for a line of text: `await input("Name? ")`. */
export function input(
  prompt = "",
  { password = false }: { password?: boolean } = {},
): Promise<string> {
  return hostFor("input").input(String(prompt), Boolean(password));
}

/** Opens a two-way channel to the front-end extension that has registered `target`. */
export function openComm(
  target: string,
  data: Json = {},
  { metadata, buffers }: { metadata?: Json; buffers?: readonly Uint8Array[] } = {},
): Comm {
  return hostFor("openComm").openComm(target, data, metadata, buffers);
}

/** Calls `accept` with each channel that the front end opens to `target`. */
export function registerCommTarget(target: string, accept: (comm: Comm, data: Json) => void): void {
  hostFor("registerCommTarget").registerCommTarget(target, accept);
}
