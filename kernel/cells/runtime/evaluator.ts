/** Runs cells, and keeps their variables. */
import { enterSite, leaveSite, NO_SITE, sites } from "../../../src/support/sites.js";
import { CELL, type CompiledCell, PREDECLARED, RUNTIME, SLOT_MARK } from "../contract.js";
import type { CellHost, Namespace } from "../host.js";
import { CompileError } from "./errors.js";
import { createOperators } from "./operators.js";
import { installStackTraces, registerOrigin } from "./stack.js";
import { currentTask, resume, type Task } from "./tasks.js";

/** What a cell's code reports as it goes. */
interface Progress {
  /** The names whose declarations were reached. */
  readonly declared: string[];
  value?: unknown;
}

type CellFunction = (progress: Progress) => Promise<void>;

export class Evaluator {
  /** Settles once the library is loaded. */
  readonly ready: Promise<void>;
  readonly #slots = new Set<string>();

  constructor(private readonly host: CellHost) {
    sites.areTracked = true;
    this.ready = this.#installRuntime();
    installStackTraces(host.isOwnPlace);
  }

  /** The value comes in a box, since a promise that a cell ends in is shown and not awaited. */
  async run(source: string, label: string, task: Task): Promise<{ value?: unknown }> {
    const [cell] = await Promise.all([
      this.host.compiler.call("compile", source, label),
      this.ready,
    ]);
    resume(task);
    if (cell.kind === "rejected") throw new CompileError(cell.report);
    if (cell.kind === "module") {
      this.host.modules.noteModuleCell?.(cell.path);
      return {};
    }
    const progress: Progress = { declared: [] };
    // As in Python, a cell that fails halfway keeps what it had declared by then.
    const commit = (): void => {
      task.onCancel(() => {});
      void this.host.compiler.call("commit", cell.id, progress.declared);
    };
    task.onCancel(commit);
    try {
      await this.#link(cell, source, label)(progress);
    } finally {
      // An error leaves the site at which it was thrown.
      enterSite(NO_SITE);
      task.check();
      commit();
    }
    return progress;
  }

  #link(cell: CompiledCell, source: string, label: string): CellFunction {
    const fresh = cell.variables.filter((name) => !this.#slots.has(name));
    if (fresh.length > 0) this.host.declare(fresh.map((name) => name + SLOT_MARK));
    for (const name of fresh) this.#slots.add(name);

    const filename = `cell-${cell.id}`;
    registerOrigin(filename, { label, source, mappings: cell.mappings, isCell: true });
    sites.sources.push({ label, text: source, first: cell.firstSite });
    const code = `"use strict"; (require) => async (${CELL}) => {\n${cell.code}\n}`;
    const bind = this.host.evaluate(code, filename) as (require: unknown) => CellFunction;
    return bind(this.host.modules.require);
  }

  async #installRuntime(): Promise<void> {
    const { modules } = this.host;
    const namespaces = await Promise.all(PREDECLARED.map((name) => modules.import(name)));
    const library = Object.assign({}, ...namespaces);
    const runtime = {
      ...createOperators(library),
      currentTask,
      resume,
      enterSite,
      leaveSite,
      library,
      meta: modules.meta,
      require: modules.require,
      import: (specifier: string) => modules.import(String(specifier)),
      importNames: async (specifier: string, names: string[]) =>
        withExports(await modules.import(specifier), specifier, names),
    };
    Object.defineProperty(globalThis, RUNTIME, { value: Object.freeze(runtime) });
  }
}

/** Throws unless the module exports each of `names`. */
function withExports(namespace: Namespace, specifier: string, names: string[]): Namespace {
  const missing = names.find((name) => !(name in namespace));
  if (missing === undefined) return namespace;
  throw new SyntaxError(`The module "${specifier}" has no export named "${missing}".`);
}
