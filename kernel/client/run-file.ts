/** What `patchlab run` does: reads a file, runs it on a kernel, and saves the results. */
import { statSync } from "node:fs";
import { constants } from "node:os";
import { dirname } from "node:path";
import type { RunningKernel } from "./connect/kernel.js";
import { startLocalKernel } from "./connect/local.js";
import { startServerKernel } from "./connect/server.js";
import { executeNotebook, type Failure } from "./execute.js";
import { formatNotebook } from "./files/ipynb.js";
import { isScriptName, readNotebook } from "./files/read.js";
import { isSameFile, prepareToWrite, writeAtomically } from "./files/write.js";
import type { LiveParts } from "./html/page.js";
import { isObject, type Notebook } from "./notebook.js";
import { injectParameters } from "./parameters.js";
import { Terminal } from "./terminal.js";

export interface RunOptions {
  output?: string;
  html?: string;
  live?: boolean;
  server?: string;
  token?: string;
  parameter?: string[];
  timeout?: number;
  allowErrors?: boolean;
  quiet?: boolean;
}

const STOP_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP"] as const;

/** Returns the exit code. */
export async function runFile(path: string, options: RunOptions): Promise<number> {
  const notebook = readNotebook(path);
  injectParameters(notebook, options.parameter ?? [], path);
  checkDestinations(path, options);
  if (!notebook.cells.some((cell) => cell.cell_type === "code" && cell.source.trim())) {
    console.error(`patchlab: ${path} has no code to run.`);
  }
  const terminal = new Terminal(options.quiet);
  const stop = watchForStop(options);
  const { signal } = stop;
  const kernel = await startKernel(path, options, terminal, signal).catch((error: unknown) => {
    if (!signal.aborted) throw error;
  });
  if (!kernel) return stop.exitCode ?? 1;
  let failure: Failure | undefined;
  try {
    failure = await executeNotebook(notebook, kernel, {
      ...options,
      signal,
      input: (prompt, password) => terminal.input(prompt, password),
      onMessage: (message) => terminal.show(message),
      onCellEnd: () => terminal.endCell(),
      onUnfinished(reason) {
        // A notebook may well leave an animation running, but a script has not done its job.
        if (isScriptName(path)) throw new Error(reason);
        console.error(`patchlab: ${reason}`);
      },
    });
  } finally {
    terminal.close();
    await kernel.shutdown();
  }
  if (failure && stop.exitCode !== 0) console.error(describeFailure(failure, notebook, path));
  await save(notebook, path, options, async () =>
    options.live && !failure ? makeLive(notebook, path, signal) : undefined,
  );
  return failure ? (stop.exitCode ?? 1) : (options.live && stop.exitCode) || 0;
}

function checkDestinations(path: string, { output, html, live }: RunOptions): void {
  if (live && html === undefined)
    throw new Error("--live is for a page. Give --html FILE as well.");
  for (const destination of [output, html]) {
    if (destination === "") throw new Error("--output and --html need the name of a file.");
    if (destination) prepareToWrite(destination);
  }
  if (output && isScriptName(output)) {
    throw new Error(`--output writes a notebook, so ${output} should end in .ipynb.`);
  }
  const taken = [path, output].find((other) => html && other && isSameFile(html, other));
  if (taken) throw new Error(`--html would overwrite ${taken}. Give the page another name.`);
}

/** Turns Ctrl+C and its kin into an orderly stop. A second one ends the process at once. */
function watchForStop({ output, html }: RunOptions): { signal: AbortSignal; exitCode?: number } {
  const controller = new AbortController();
  const stop: { signal: AbortSignal; exitCode?: number } = { signal: controller.signal };
  const abort = (reason: string, exitCode: number): void => {
    stop.exitCode ??= exitCode;
    controller.abort(new Error(reason));
  };
  for (const name of STOP_SIGNALS) {
    process.once(name, () =>
      abort(`The run was stopped by ${name}.`, 128 + constants.signals[name]),
    );
  }
  // After `| head`, a run goes on only if it has files to write.
  if (!output && !html) process.stdout.once("error", () => abort("The reader has gone.", 0));
  return stop;
}

function startKernel(
  path: string,
  { server, token }: RunOptions,
  terminal: Terminal,
  signal: AbortSignal,
): Promise<RunningKernel> {
  if (server !== undefined) return startServerKernel({ url: server, token, signal });
  if (token !== undefined) throw new Error("--token is for a server. Give --server URL as well.");
  return startLocalKernel({
    // A pipe, such as /dev/stdin, lies in no useful folder.
    cwd: statSync(path).isFile() ? dirname(path) : undefined,
    signal,
    onProcessOutput: (name, text) => terminal.write(name, text),
  });
}

/** Says that something happened at a cell, which it names by its number and its first line. */
function atCell(what: string, { cells }: Notebook, index: number): string {
  const [firstLine] = cells[index].source.trim().split("\n", 1);
  const excerpt = firstLine.length > 60 ? `${firstLine.slice(0, 59)}…` : firstLine;
  // The kernel's traces count only the cells that ran, so this does too.
  const count = cells.slice(0, index).filter((cell) => "outputs" in cell && cell.execution_count);
  return `patchlab: ${what} code cell ${count.length + 1}: ${excerpt}`;
}

function describeFailure({ index, reason }: Failure, notebook: Notebook, path: string): string {
  if (index === undefined) return `patchlab: ${path} failed after its last cell.\n${reason}`;
  const { metadata } = notebook;
  const place = atCell(`${path} stopped at`, notebook, index);
  const kernelspec = isObject(metadata.kernelspec) ? metadata.kernelspec : {};
  const foreign = !/script|patchlab|[jt]slab|deno/i.test(
    `${kernelspec.language} ${kernelspec.name}`,
  );
  const note = `The notebook was saved for the kernel "${kernelspec.name}", but patchlab runs TypeScript.`;
  return [place, reason ?? (foreign ? note : "")].join("\n").trimEnd();
}

async function makeLive(
  notebook: Notebook,
  path: string,
  signal: AbortSignal,
): Promise<LiveParts | undefined> {
  const { livePartsOf } = await import("./live/live-page.js");
  const parts = await livePartsOf(notebook, {
    folder: statSync(path).isFile() ? dirname(path) : ".",
    // WebAssembly has one thread, and the run so far may have had many.
    patience: 60_000 + 20 * performance.now(),
    signal,
    onSaved: (index, reason) =>
      console.error(
        `${atCell("the page keeps the saved output of", notebook, index)}\n  ${reason}`,
      ),
  });
  if (!parts)
    console.error(`patchlab: ${path} has no controls that work in a page, so --live adds nothing.`);
  return parts;
}

async function save(
  notebook: Notebook,
  path: string,
  options: RunOptions,
  live: () => Promise<LiveParts | undefined>,
): Promise<void> {
  const write = (destination: string, text: string): void => {
    writeAtomically(destination, text);
    if (!options.quiet) console.error(`Wrote ${destination}`);
  };
  if (options.output) write(options.output, formatNotebook(notebook));
  if (options.html) {
    const { renderPage } = await import("./html/page.js");
    write(options.html, renderPage(notebook, path, options.html, await live()));
  }
}
