/** Gives a project's file the operators of a cell, by the kernel's own emitter. */
import { stripVTControlCharacters } from "node:util";
import type TS from "typescript";
import { reject } from "../cells/compiler/diagnostics.js";
import { ts } from "../cells/compiler/typescript.js";
import { RUNTIME } from "../cells/contract.js";
import { mayTakePredicate } from "../cells/emit/conditions.js";
import { ExpressionEmitter, type Rewrite } from "../cells/emit/expressions.js";
import { factory } from "../cells/emit/syntax.js";
import { Settings } from "./settings.js";
import { Users } from "./users.js";

/** JavaScript, and its source map as JSON. */
export interface Transformed {
  readonly code: string;
  readonly map: string;
}

/** The options of a project that change what its code means, or where its imports lead. */
const KEPT_OPTIONS = [
  "baseUrl",
  "customConditions",
  "emitDecoratorMetadata",
  "experimentalDecorators",
  "jsxFactory",
  "jsxFragmentFactory",
  "jsxImportSource",
  "paths",
  "pathsBasePath",
  "verbatimModuleSyntax",
];

export class FileTransformer {
  readonly #settings = new Settings();
  readonly #users = new Users(this.#settings);
  readonly #parsed = new Map<string, TS.SourceFile | undefined>();

  /** @param destination A bundler compiles JSX and new syntax by its own settings; Node cannot. */
  constructor(private readonly destination: "node" | "bundler") {}

  usesPatchlab(path: string, text: string): boolean {
    return this.#users.includes(path, text);
  }

  /** Removes the types, and rewrites the operators unless `operators` is false. */
  transform(path: string, text: string, { operators = true } = {}): Transformed {
    const program = this.#programAround(path, text, operators && mayTakePredicate(text));
    const file = program.getSourceFile(path)!;
    const errors = program.getSyntacticDiagnostics(file);
    if (errors.length > 0) {
      const { report } = reject("SyntaxError", errors, () => ({ label: path, offset: 0 }));
      const lines = stripVTControlCharacters(report.traceback.join("\n"));
      throw new SyntaxError(lines.replace(/^SyntaxError: /, ""));
    }
    const result = { code: "", map: "" };
    const write = (name: string, output: string): void => {
      if (name.endsWith(".map")) result.map = output;
      else result.code = output.replace(/\/\/# sourceMappingURL=.*$/, "");
    };
    const before = operators ? [withOperators(program.getTypeChecker())] : [];
    program.emit(file, write, undefined, false, {
      before,
      after: operators ? [importRuntime] : [],
    });
    return result;
  }

  /** Types decide only whether a `filter` is an array's, so most files are compiled alone. */
  #programAround(path: string, text: string, needsTypes: boolean): TS.Program {
    const options = { ...this.#optionsFor(path), noResolve: !needsTypes, noLib: !needsTypes };
    const host = ts.createCompilerHost(options, true);
    const parse = host.getSourceFile;
    const ownName = path.replaceAll("\\", "/");
    host.jsDocParsingMode = ts.JSDocParsingMode.ParseNone;
    host.getSourceFile = (name, version) => {
      if (name === ownName) return ts.createSourceFile(name, text, version, true);
      if (!this.#parsed.has(name)) this.#parsed.set(name, parse(name, version));
      return this.#parsed.get(name);
    };
    return ts.createProgram([ownName], options, host);
  }

  #optionsFor(path: string): TS.CompilerOptions {
    const project = this.#settings.optionsOf(path);
    const forNode = this.destination === "node";
    const keepsJsx = !forNode || !project.jsx;
    const target = project.target ?? ts.ScriptTarget.ESNext;
    return {
      ...Object.fromEntries(KEPT_OPTIONS.map((name) => [name, project[name]])),
      useDefineForClassFields: project.useDefineForClassFields ?? target >= ts.ScriptTarget.ES2022,
      target: forNode ? ts.ScriptTarget.ES2023 : ts.ScriptTarget.ESNext,
      jsx: keepsJsx ? ts.JsxEmit.Preserve : project.jsx,
      lib: ["lib.es2023.d.ts"],
      types: [],
      module: ts.ModuleKind.ESNext,
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      moduleDetection: ts.ModuleDetectionKind.Force,
      isolatedModules: true,
      allowJs: true,
      sourceMap: true,
      inlineSources: true,
      // Nothing is written, but TypeScript will not emit where a file could be overwritten.
      suppressOutputPathCheck: true,
    };
  }
}

/**
 * Bundlers read `import("./" + name)` and `new URL("./" + name, import.meta.url)` as they stand, and
 * Vitest runs `vi.hoisted(…)` before any import.
 */
const keepForBundlers: Rewrite = (node) => {
  if (!ts.isCallOrNewExpression(node)) return undefined;
  const isKept = ["import", "vi.hoisted"].includes(node.expression.getText());
  return isKept || node.arguments?.[1]?.getText() === "import.meta.url" ? node : undefined;
};

function withOperators(checker: TS.TypeChecker): TS.TransformerFactory<TS.SourceFile> {
  return (context) => new ExpressionEmitter(context, checker, keepForBundlers).visit;
}

/** It comes first, after any directives, so that it is there even for files that import each other. */
const importRuntime: TS.TransformerFactory<TS.SourceFile> = () => (file) => {
  const name = factory.createImportClause(undefined, factory.createIdentifier(RUNTIME), undefined);
  const source = factory.createStringLiteral("patchlab/runtime");
  const isDirective = (node: TS.Statement): boolean =>
    ts.isExpressionStatement(node) && ts.isStringLiteral(node.expression);
  const start = file.statements.findIndex((node) => !isDirective(node));
  const declaration = factory.createImportDeclaration(undefined, name, source);
  return factory.updateSourceFile(file, [...file.statements].toSpliced(start, 0, declaration));
};
