/** Runs cells on the main thread, and keeps their variables. */
import { runInThisContext } from "node:vm";
import type { CompilerClient } from "../compiler-client.js";
import { CELL, type CompiledCell, PREDECLARED, RUNTIME, SLOT_MARK } from "../contract.js";
import { CompileError } from "./errors.js";
import { Importer } from "../../node/imports.js";
import { createOperators } from "./operators.js";
import { installStackTraces, registerOrigin } from "./stack.js";
import { currentTask, resume, type Task } from "./tasks.js";

/** What a cell's code reports as it goes. */
interface Progress {
  /** The names whose declarations were reached. */
  readonly declared: string[];
  value?: unknown;
}

export class Evaluator {
  /** Settles once the library is loaded. */
  readonly ready: Promise<void>;
  readonly #importer: Importer;
  readonly #slots = new Set<string>();

  constructor(
    private readonly compiler: CompilerClient,
    folder: string,
  ) {
    this.#importer = new Importer(compiler, folder);
    this.ready = this.#installRuntime();
    installStackTraces();
  }

  /** The value comes in a box, since a promise that a cell ends in is shown and not awaited. */
  async run(source: string, label: string, task: Task): Promise<{ value?: unknown }> {
    const [cell] = await Promise.all([this.compiler.call("compile", source, label), this.ready]);
    resume(task);
    if (cell.kind === "rejected") throw new CompileError(cell.report);
    if (cell.kind === "module") {
      this.#importer.noteModuleCell(cell.path);
      return {};
    }
    const progress: Progress = { declared: [] };
    // As in Python, a cell that fails halfway keeps what it had declared by then.
    const commit = (): void => {
      task.onCancel(() => {});
      void this.compiler.call("commit", cell.id, progress.declared);
    };
    task.onCancel(commit);
    try {
      await this.#link(cell, source, label)(progress);
    } finally {
      task.check();
      commit();
    }
    return progress;
  }

  #link(cell: CompiledCell, source: string, label: string): (progress: Progress) => Promise<void> {
    const fresh = cell.variables.filter((name) => !this.#slots.has(name));
    if (fresh.length > 0) runInThisContext(`let ${fresh.map((name) => name + SLOT_MARK).join()}`);
    for (const name of fresh) this.#slots.add(name);

    const filename = `cell-${cell.id}`;
    registerOrigin(filename, { label, source, mappings: cell.mappings, headerLines: 1 });
    const code = `"use strict"; (require) => async (${CELL}) => {\n${cell.code}\n}`;
    const options = { filename, lineOffset: -1, displayErrors: false };
    return runInThisContext(code, options)(this.#importer.require);
  }

  async #installRuntime(): Promise<void> {
    const importer = this.#importer;
    const namespaces = await Promise.all(PREDECLARED.map((name) => importer.import(name)));
    const library = Object.assign({}, ...namespaces);
    const runtime = {
      ...createOperators(library),
      currentTask,
      resume,
      library,
      meta: importer.meta,
      require: importer.require,
      import: (specifier: string) => importer.import(specifier),
      importNames: (specifier: string, names: string[]) => importer.import(specifier, names),
    };
    Object.defineProperty(globalThis, RUNTIME, { value: Object.freeze(runtime) });
  }
}
