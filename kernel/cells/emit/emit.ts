/** Runs TypeScript's emitter on a cell or a local file. */
import type TS from "typescript";
import { ts } from "../compiler/typescript.js";
import type { Script } from "../contract.js";
import { CellEmitter, type CellFacts } from "./cell.js";
import { ExpressionEmitter } from "./expressions.js";
import { factory } from "./syntax.js";

/** TypeScript's internal `EmitOnly.Js`. The public parameter can only ask for declarations alone. */
const ONLY_JAVASCRIPT = 0 as unknown as boolean;

function emitScript(
  program: TS.Program,
  file: TS.SourceFile,
  transformers: TS.CustomTransformers,
): Script {
  const script = { code: "", mappings: "" };
  const write = (path: string, text: string): void => {
    if (path.endsWith(".map")) script.mappings = (JSON.parse(text) as Script).mappings;
    else if (/\.m?js$/.test(path)) script.code = text.replace(/\/\/# sourceMappingURL=.*$/, "");
  };
  program.emit(file, write, undefined, ONLY_JAVASCRIPT, transformers);
  return script;
}

export function emitCell(
  program: TS.Program,
  file: TS.SourceFile,
  facts: CellFacts,
): Script & { variables: ReadonlySet<string> } {
  const cell = new CellEmitter(file, program.getTypeChecker(), facts);
  // TypeScript ends a module that exports nothing with `export {}`.
  const dropExports = (source: TS.SourceFile): TS.SourceFile =>
    factory.updateSourceFile(
      source,
      source.statements.filter((node) => !ts.isExportDeclaration(node)),
    );
  const script = emitScript(program, file, {
    before: [(context) => () => cell.transform(context)],
    after: [() => dropExports],
  });
  return { ...script, variables: cell.variables };
}

export function emitFile(program: TS.Program, file: TS.SourceFile): Script {
  const checker = program.getTypeChecker();
  return emitScript(program, file, {
    before: [(context) => new ExpressionEmitter(context, checker).visit],
  });
}

/** The text of the file's `.d.ts`, unless some type in it cannot be written down. */
export function emitDeclarations(program: TS.Program, file: TS.SourceFile): string | undefined {
  let declarations: string | undefined;
  const write = (_path: string, text: string): void => void (declarations = text);
  const { diagnostics } = program.emit(file, write, undefined, true);
  return diagnostics.length === 0 ? declarations : undefined;
}
