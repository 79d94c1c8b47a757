/** Runs cells. */
import { enterSite, leaveSite, NO_SITE, sites } from "../../../src/support/sites.js";
import {
  CELL,
  type CompiledCell,
  LAST_RESULT,
  type Note,
  PREDECLARED,
  RUNTIME,
} from "../contract.js";
import type { CellHost, Namespace } from "../host.js";
import { CompileError } from "./errors.js";
import { installFunctionText } from "./function-text.js";
import { createOperators } from "./operators.js";
import { installStackTraces, registerOrigin } from "./stack.js";
import { currentTask, resume, type Task } from "./tasks.js";
import { startClock, timeit } from "./timing.js";
import { Variables } from "./variables.js";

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
  readonly variables: Variables;

  constructor(private readonly host: CellHost) {
    sites.areTracked = true;
    this.variables = new Variables(host);
    this.ready = this.#installRuntime();
    installStackTraces(host.isOwnPlace);
    installFunctionText((name) => this.variables.hasSlot(name));
  }

  /** The value comes in a box, since a promise that a cell ends in is shown and not awaited. */
  async run(source: string, label: string, task: Task): Promise<{ value?: unknown }> {
    const { compiler, modules } = this.host;
    const [cell] = await Promise.all([compiler.call("compile", source, label), this.ready]);
    resume(task);
    if (cell.kind === "rejected") throw new CompileError(cell.report);
    if (cell.kind === "module") {
      modules.noteModuleCell?.(cell.path);
      return {};
    }
    const script = `cell-${cell.id}`;
    const origin = { label, source, mappings: cell.mappings, isCell: true };
    registerOrigin(script, origin);
    sites.sources.push({ label, text: source, first: cell.firstSite });
    const preparing = this.host.beforeRun?.(script, origin);
    if (preparing) resume(task, await preparing);

    const progress: Progress = { declared: [] };
    const printNotes = this.#prepareNotes(cell.notes);
    // As in Python, a cell that fails halfway keeps what it had declared by then.
    const commit = (): void => {
      task.onCancel(() => {});
      void compiler.call("commit", cell.id, progress.declared);
    };
    task.onCancel(commit);
    try {
      await this.#link(cell, script)(progress);
    } finally {
      // An error leaves the site at which it was thrown.
      enterSite(NO_SITE);
      task.check();
      commit();
    }
    printNotes();
    return progress;
  }

  /** Makes `value` what `_` stands for. */
  remember(value: unknown): void {
    this.variables.library[LAST_RESULT] = value;
  }

  #link(cell: CompiledCell, script: string): CellFunction {
    this.variables.makeSlots(cell.variables);
    // `with` lets `eval` find the variables by their own names. It slows a cell, so few have it.
    const scope = cell.callsEval ? `with (${RUNTIME}.variables)` : "";
    const start = `(require) => { ${scope} return async (${CELL}) => { "use strict";`;
    const bind = this.host.evaluate(`${start}\n${cell.code}\n} }`, script);
    return (bind as (require: unknown) => CellFunction)(this.host.modules.require);
  }

  /** Giving a variable the value that it had makes nothing stale. */
  #prepareNotes(notes: readonly Note[]): () => void {
    const stateOf = ({ ifChanged }: Note): unknown => ifChanged && this.variables.peek(ifChanged);
    const before = notes.map(stateOf);
    return () => {
      for (const [i, note] of notes.entries()) {
        if (!note.ifChanged || !Object.is(before[i], stateOf(note)))
          console.warn(`Note: ${note.text}`);
      }
    };
  }

  async #installRuntime(): Promise<void> {
    const { modules, commands } = this.host;
    const namespaces = await Promise.all(PREDECLARED.map((name) => modules.import(name)));
    const library = Object.assign(this.variables.library, ...namespaces);
    const noShell = (): never => {
      throw new Error("Commands need a kernel that runs in Node, and this one runs in a browser.");
    };
    const runtime = {
      ...createOperators(library),
      currentTask,
      resume,
      enterSite,
      leaveSite,
      startClock,
      timeit,
      command: commands?.command ?? noShell,
      npm: commands?.npm ?? noShell,
      library,
      variables: this.variables.asObject,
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
