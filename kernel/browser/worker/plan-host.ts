/** Runs the cells of a live page, which were compiled when the page was written. */
import { aheadClient } from "../../cells/ahead.js";
import { CELL, LAST_RESULT, RUNTIME, SLOT_MARK } from "../../cells/contract.js";
import type { CellHost, CompilerClient, Namespace } from "../../cells/host.js";
import type { Plan, PlannedCell } from "../contract.js";
import { offerCarriedFiles } from "./carried.js";
import { modulesWith } from "./modules.js";

type Loaders = Map<string, () => Promise<Namespace>>;

export async function planHost(
  plan: Plan,
  own: Record<string, Namespace>,
): Promise<Pick<CellHost, "compiler" | "modules">> {
  // The page does what its rehearsal did, wherever it is opened.
  globalThis.fetch = async () => {
    throw new Error("A live page works offline, so it cannot fetch.");
  };
  offerCarriedFiles();
  let loaders: Loaders = new Map();
  const provide = (given: Loaders): void => void (loaders = given);
  await new Function("provide", `return (async () => {${plan.imports}\n})()`)(provide);
  return {
    compiler: guardingLostNames(plan, aheadClient(plan.cells.map(withoutUnseenValue))),
    modules: modulesWith(own, (specifier) => loaders.get(specifier)?.()),
  };
}

/** A cell that keeps its saved outputs need not draw its last value, but `_` must still get it. */
function withoutUnseenValue(cell: PlannedCell): PlannedCell {
  const { compiled, isLive } = cell;
  if (isLive || compiled.kind !== "cell") return cell;
  const value = `${CELL}.value`;
  const remember = `if (${value} !== void 0) ${RUNTIME}.library.${LAST_RESULT} = ${value};`;
  const code = `${compiled.code}\n${remember} delete ${value};`;
  return { ...cell, compiled: { ...compiled, code } };
}

/** A cell that stops here, but did not in Node, leaves its later variables unset or out of date. */
function guardingLostNames({ cells }: Plan, client: CompilerClient): CompilerClient {
  return {
    call(method, ...args) {
      if (method !== "commit") return client.call(method, ...args);
      const [id, reached] = args as unknown as [number, string[]];
      for (const { compiled, fails } of cells) {
        if (compiled.kind !== "cell" || compiled.id !== id || fails) continue;
        for (const name of compiled.variables) if (!reached.includes(name)) lose(name);
      }
      return client.call(method, ...args);
    },
  };
}

/** Makes reading a variable an error, until a later cell gives it a value. */
function lose(name: string): void {
  const slot = name + SLOT_MARK;
  Object.defineProperty(globalThis, slot, {
    configurable: true,
    get() {
      throw new ReferenceError(`It uses ${name}, which comes from a cell that needs Node.`);
    },
    set: (value) => Object.defineProperty(globalThis, slot, { value, writable: true }),
  });
}
