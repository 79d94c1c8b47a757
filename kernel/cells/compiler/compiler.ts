/**
 * Checks and compiles cells. Each cell is a module of its own. Once it has run, its declarations
 * become a `.d.ts` file in memory, from which later cells import the names that they mention.
 */
import type TS from "typescript";
import type { MimeBundle } from "../../../src/support/bundle.js";
import {
  type CompiledCell,
  LAST_RESULT,
  type ModuleCell,
  type Note,
  PREDECLARED,
  type Rejection,
  type Script,
} from "../contract.js";
import { emitCell, emitDeclarations, emitFile } from "../emit/emit.js";
import { hasValue } from "../emit/syntax.js";
import type { CompilerHost } from "../host.js";
import * as assist from "./assist.js";
import { hasStandardDecorators } from "./decorators.js";
import { type Labelled, reject, typeErrors } from "./diagnostics.js";
import { hintFor } from "./hints.js";
import { misuseOf, readMagics, type WithMagics } from "./magics.js";
import { type Outline, outlineOf } from "./outline.js";
import { relativeTo, within } from "./paths.js";
import { Project } from "./project.js";
import { type Binding, type Definition, withHeader, type Headed, type Bindings } from "./header.js";
import { definitionsIn, staleNotes } from "./stale.js";
import { ts } from "./typescript.js";
import { deferredCalls, unknownName } from "./unknown-names.js";

/** The most characters in one cell. */
const CELL_LIMIT = 4 << 20;

/** tslab's mark for a cell that is a module: a leading doc comment with `@module name`. */
const MODULE_TAG = /^\s*\/\*\*(?:(?!\*\/)[^])*?@module[ \t]+(\w+)/;

const WARM_UP = "let x = variable(1); for (const k of [2]) x += k * sin(x); console.log(`${x}`)";

/** A cell that was compiled and has not finished running. */
interface Pending {
  readonly id: number;
  readonly label: string;
  readonly program: TS.Program;
  readonly outline: Outline;
  readonly headed: Headed;
  readonly variables: ReadonlySet<string>;
  readonly definitions: ReadonlyMap<string, Definition>;
}

interface Findings {
  readonly ename: "SyntaxError" | "TypeError";
  readonly errors: readonly TS.Diagnostic[];
}

const NO_ERRORS: Findings = { ename: "TypeError", errors: [] };

export class Compiler {
  readonly #project: Project;
  readonly #bindings: Bindings = new Map();
  /** The names that cells failed to declare, each with its cell's label. */
  readonly #lost = new Map<string, string>();
  readonly #globals: ReadonlySet<string>;
  readonly #token: TS.CancellationToken;
  #pending: Pending | undefined;
  #lastId = 0;
  #nextSite = 1;

  constructor(host: CompilerHost) {
    const isCancellationRequested = (): boolean => host.isCancelled?.() ?? false;
    this.#project = new Project(host, { isCancellationRequested });
    this.#globals = new Set(host.globals ?? Object.getOwnPropertyNames(globalThis));
    this.#token = {
      isCancellationRequested,
      throwIfCancellationRequested() {
        if (isCancellationRequested()) throw new ts.OperationCanceledException();
      },
    };
    this.#predeclare();
  }

  /** `label` is what messages call the cell. */
  compile(source: string, label: string): CompiledCell | ModuleCell | Rejection {
    if (source.length > CELL_LIMIT) return tooLong(source);
    const { code, magics } = this.#readMagics(source);
    const outline = outlineOf(code);
    const misuse = misuseOf(magics, outline);
    if (misuse) return refusal("SyntaxError", misuse);
    if (outline.syntaxErrors.length > 0) {
      this.#lose(outline, label);
      return reject("SyntaxError", outline.syntaxErrors, () => ({ label, offset: 0 }));
    }
    const moduleName = MODULE_TAG.exec(code)?.[1];
    if (moduleName) return this.#defineModule(moduleName, code, outline);

    if (outline.imports || outline.augments || !outline.checked) this.#project.addNodeTypes();
    const headed = this.#open(code, outline);
    const { program, file } = this.#programFor(this.#project.cellPath);
    const identify = (other: TS.SourceFile): Labelled =>
      other === file ? { label, offset: headed.offset } : this.#identify(other);
    const found = outline.checked ? this.#check(program, file, outline, identify) : NO_ERRORS;
    if (found.errors.length > 0 && this.#declareMore(found.errors))
      return this.compile(source, label);
    const deferred = found.errors.length > 0 ? deferredCalls(file) : undefined;
    const isEarly = (error: TS.Diagnostic): boolean =>
      error.file === file && deferred!.has(error.start!) && unknownName(error) !== undefined;
    // Beside a real error, an unknown name is more likely a slip too.
    if (!found.errors.every(isEarly)) {
      this.#lose(outline, label);
      return reject(found.ename, found.errors, identify, this.#lost);
    }

    const expected = [...new Set(found.errors.map((error) => unknownName(error)!))];
    const firstSite = this.#nextSite;
    this.#nextSite += code.length;
    const { variables, ...script } = emitCell(program, file, {
      ...headed,
      firstSite,
      magics,
      expected,
    });
    const checker = program.getTypeChecker();
    const definitions = definitionsIn(file, checker, headed, outline.declared.keys(), label);
    const notes = [
      ...expected.map((name) => this.#noteOnExpected(name)),
      ...staleNotes(file, definitions, this.#bindings),
    ];
    const id = ++this.#lastId;
    this.#pending = { id, label, program, outline, headed, variables, definitions };
    const callsEval = outline.mentioned.has("eval");
    return { kind: "cell", id, firstSite, variables: [...variables], callsEval, notes, ...script };
  }

  /** Makes a cell's types known to later cells, and those of its variables that were `reached`. */
  commit(id: number, reached: string[]): void {
    if (this.#pending?.id !== id) return;
    const { label, program, outline, headed, variables, definitions } = this.#pending;
    this.#pending = undefined;
    if (outline.declared.size === 0 && !outline.augments) return;

    const file = program.getSourceFile(this.#project.cellPath)!;
    // Where a type cannot be written down, the source serves; it only costs more to check.
    const declarations = emitDeclarations(program, file);
    const stem = `__cell${id}__`;
    const path = within(this.#project.folder, stem + (declarations ? ".d.ts" : ".ts"));
    this.#project.write(path, declarations ?? headed.text);
    if (outline.augments) this.#project.addRoot(path);

    const defined = new Set(reached);
    for (const [name, { kind }] of outline.declared) {
      if (variables.has(name) && !defined.has(name)) {
        this.#lost.set(name, label);
        continue;
      }
      const partner = headed.inherited.get(name);
      const home = variables.has(name) ? "slot" : partner?.home;
      const documentation = kind === "let" ? documentationOf(name, file, program) : undefined;
      const module = `./${stem}`;
      this.#bindings.set(name, {
        module,
        kind: partner ? "class" : kind,
        home,
        documentation,
        definition: definitions.get(name),
      });
    }
  }

  /** Compiles a local TypeScript file as an ES module with operators. */
  compileFile(path: string): (Script & { source: string }) | Rejection {
    const { program, file } = this.#programFor(path);
    const errors = program.getSyntacticDiagnostics(file);
    if (errors.length > 0) return reject("SyntaxError", errors, (source) => this.#identify(source));
    return { ...emitFile(program, file), source: file.text };
  }

  complete(code: string, position: number): assist.Completion {
    return assist.complete(this.#cursor(code, position), this.#bindings);
  }

  inspect(code: string, position: number): MimeBundle | undefined {
    const cursor = this.#cursor(code, position);
    if (this.#project.documents.wantComments(assist.declaringFiles(cursor)))
      this.#project.program();
    return assist.inspect(cursor);
  }

  isComplete(code: string): assist.Completeness {
    return assist.isComplete(this.#readMagics(code).code);
  }

  /** Does ahead of time what would otherwise slow down some early cell. */
  warmUp(): void {
    this.#project.addNodeTypes();
    const outline = outlineOf(WARM_UP);
    const headed = this.#open(WARM_UP, outline);
    const program = this.#project.program();
    const file = program.getSourceFile(this.#project.cellPath)!;
    typeErrors(program, file, this.#token);
    emitCell(program, file, { ...headed, firstSite: 1 });
    emitDeclarations(program, file);
  }

  #lose({ declared }: Outline, label: string): void {
    for (const name of declared.keys()) this.#lost.set(name, label);
  }

  #open(code: string, outline: Outline): Headed {
    const headed = withHeader(code, outline, this.#bindings);
    this.#project.write(this.#project.cellPath, headed.text);
    return headed;
  }

  #cursor(source: string, position: number): assist.Cursor {
    const { code } = this.#readMagics(source);
    const { offset } = this.#open(code, outlineOf(code));
    const { service, cellPath: path } = this.#project;
    this.#project.addNodeTypes();
    this.#project.program();
    return { service, path, code, position, offset };
  }

  #readMagics(source: string): WithMagics {
    return readMagics(source, (name) => this.#bindings.has(name) || this.#globals.has(name));
  }

  /** A program around the file at `path`, set for the kind of decorators that it has. */
  #programFor(path: string): { program: TS.Program; file: TS.SourceFile } {
    let program = this.#project.program(path);
    if (hasStandardDecorators(program.getSourceFile(path)!, program)) {
      program = this.#project.program(path, true);
    }
    return { program, file: program.getSourceFile(path)! };
  }

  /** Checks `file` and, if it has imports, the local TypeScript files that they bring in. */
  #check(
    program: TS.Program,
    file: TS.SourceFile,
    { imports }: Outline,
    identify: (file: TS.SourceFile) => Labelled,
  ): Findings {
    const local = imports ? program.getSourceFiles().filter((source) => this.#isLocal(source)) : [];
    const files = [...local.filter((source) => source !== file), file];
    const malformed = files.flatMap((source) => program.getSyntacticDiagnostics(source));
    if (malformed.length > 0) return { ename: "SyntaxError", errors: malformed };
    const isStandard = !program.getCompilerOptions().experimentalDecorators;
    const errors = files.flatMap((source) => {
      const fits = source === file || hasStandardDecorators(source, program) === isStandard;
      const own = fits ? program : this.#project.program(file.fileName, !isStandard);
      const { offset } = identify(source);
      return typeErrors(own, source, this.#token).filter(({ start }) => start! >= offset);
    });
    return { ename: "TypeError", errors };
  }

  /** Adds declarations that were left out so far, and that may mend these errors. False if none is. */
  #declareMore(errors: readonly TS.Diagnostic[]): boolean {
    if (this.#project.addNodeTypes()) return true;
    const names = errors
      .flatMap((error) => unknownName(error) ?? [])
      .filter((name) => this.#globals.has(name));
    const declare = (name: string): boolean =>
      this.#project.declareGlobally(name, `declare var ${name}: any; type ${name} = any;`);
    return names.filter(declare).length > 0;
  }

  #noteOnExpected(name: string): Note {
    const hint = hintFor(`Cannot find name '${name}'`, "", this.#lost);
    return {
      text: `${name} is not defined yet. ${hint ?? "Define it before you call what uses it."}`,
    };
  }

  /** Whether a file is the user's own TypeScript, and wants to be checked. */
  #isLocal({ fileName, isDeclarationFile, text }: TS.SourceFile): boolean {
    if (isDeclarationFile || this.#project.isInstalled(fileName)) return false;
    return !/__cell\d*__|\.json$/.test(fileName) && outlineOf(text).checked;
  }

  #identify(file: TS.SourceFile): Labelled {
    return { label: relativeTo(this.#project.folder, file.fileName), offset: 0 };
  }

  #defineModule(name: string, code: string, outline: Outline): ModuleCell | Rejection {
    const path = within(this.#project.folder, `${name}.ts`);
    this.#project.write(path, code);
    this.#project.addNodeTypes();
    const { program, file } = this.#programFor(path);
    const identify = (source: TS.SourceFile): Labelled => this.#identify(source);
    const { ename, errors } = this.#check(program, file, outline, identify);
    return errors.length > 0 ? reject(ename, errors, identify) : { kind: "module", path };
  }

  #predeclare(): void {
    const declaration = `export declare const ${LAST_RESULT}: any;`;
    this.#project.write(within(this.#project.folder, "__cell0__.d.ts"), declaration);
    this.#bindings.set(LAST_RESULT, { module: "./__cell0__", kind: "const", home: "library" });
    const program = this.#project.program();
    const checker = program.getTypeChecker();
    for (const module of PREDECLARED) {
      const file = program.getSourceFile(this.#project.typesOf(module))!;
      for (const symbol of checker.getExportsOfModule(checker.getSymbolAtLocation(file)!)) {
        this.#bindings.set(symbol.name, libraryBinding(module, symbol, checker));
      }
    }
  }
}

function libraryBinding(module: string, symbol: TS.Symbol, checker: TS.TypeChecker): Binding {
  const { flags } = symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const home = hasValue(symbol, checker) ? "library" : undefined;
  if (!(flags & ts.SymbolFlags.Value)) return { module, kind: "type" };
  if (flags & ts.SymbolFlags.Type) return { module, kind: "class", home };
  return { module, kind: flags & ts.SymbolFlags.Function ? "function" : "const", home };
}

function documentationOf(name: string, file: TS.SourceFile, program: TS.Program): string {
  const checker = program.getTypeChecker();
  const symbol = checker.resolveName(name, file, ts.SymbolFlags.Value, true);
  return ts.displayPartsToString(symbol?.getDocumentationComment(checker));
}

function tooLong({ length }: string): Rejection {
  return refusal(
    "RangeError",
    `This cell has ${length} characters, and a cell may have at most ${CELL_LIMIT}. ` +
      "Keep data in a file, and read it from the cell.",
  );
}

function refusal(ename: string, evalue: string): Rejection {
  return { kind: "rejected", report: { ename, evalue, traceback: [evalue] } };
}
