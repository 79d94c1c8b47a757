/** Cells that are compiled in one place, and run later in another that has no TypeScript. */
import type { Compiler } from "./compiler/compiler.js";
import type { CompilerClient } from "./host.js";

/** A cell's text and what became of it. It is plain JSON. */
export interface AheadCell {
  readonly source: string;
  readonly compiled: ReturnType<Compiler["compile"]>;
}

/** Compiles cells in order, each as if those before it had run to their ends. */
export function compileAhead(compiler: Compiler, sources: readonly string[]): AheadCell[] {
  return sources.map((source, index) => {
    const compiled = compiler.compile(source, `In[${index + 1}]`);
    if (compiled.kind === "cell") compiler.commit(compiled.id, compiled.variables);
    return { source, compiled };
  });
}

/** Stands in for the compiler. The cells must be run in their order, though some may be left out. */
export function aheadClient(cells: readonly AheadCell[]): CompilerClient {
  let next = 0;
  const compile = (source: unknown): AheadCell["compiled"] => {
    const index = cells.findIndex((cell, at) => at >= next && cell.source === source);
    if (index < 0)
      throw new Error("This cell was not compiled ahead, and there is no compiler here.");
    next = index + 1;
    return cells[index].compiled;
  };
  const call = async (method: string, ...args: unknown[]): Promise<unknown> => {
    if (method === "compile") return compile(args[0]);
    if (method === "commit") return undefined;
    throw new Error("These cells were compiled ahead, and there is no compiler here.");
  };
  return { call } as CompilerClient;
}
