/**
 * What cells need from the place where they run. `kernel/node` provides it in Node.
 *
 * Two more things are chosen when the code is bundled, by "imports" in package.json: `#inspect`,
 * which prints values as Node does, and `#typescript`, the compiler with `checker-patch.ts` applied.
 */
import type { Compiler } from "./compiler/compiler.js";
import type { Origin } from "./runtime/stack.js";

export type Namespace = Record<string, unknown>;

/** What running a cell needs. */
export interface CellHost {
  readonly compiler: CompilerClient;
  readonly modules: Modules;
  /** Makes global variables of these names, which have not been given before. */
  declare(names: readonly string[]): void;
  /**
   * Evaluates an expression in the global scope. Stack traces must call the script `name`, and
   * number its lines from 1.
   */
  evaluate(code: string, name: string): unknown;
  /** Whether a script's name, or a line of a stack trace, lies in patchlab or in the platform. */
  isOwnPlace(place: string): boolean;
  /** Run the rest of a line `!…` or `%npm …`, and reject if it fails. */
  readonly commands?: Record<"command" | "npm", (line: string) => Promise<void>>;
  /** Hears of a cell's script before it runs. A debugger needs the wait, to set its breakpoints. */
  beforeRun?(script: string, origin: Origin): Promise<void> | undefined;
  /** Waits, for so many seconds at most, for the work that cells have left running. */
  settle?(seconds: number): Promise<Ending>;
}

/** How the work that cells left running came to an end. */
export interface Ending {
  /** Why the same code would have failed as a program of its own. */
  readonly failure?: string;
  /** Some of it was still going on when the time was up. */
  readonly unfinished?: boolean;
}

/** What a cell's `import` and `require` reach. */
export interface Modules {
  /** It must know the modules in `PREDECLARED`. */
  import(specifier: string): Promise<Namespace>;
  require(specifier: string): unknown;
  /** `import.meta` in a cell. */
  readonly meta: object;
  /** Hears that a cell marked `@module` has defined the file at `path` anew. */
  noteModuleCell?(path: string): void;
}

export type CompilerMethod =
  "compile" | "commit" | "compileFile" | "complete" | "inspect" | "isComplete";

/** The way to a `Compiler`, which may be on another thread, or may have done its work long ago. */
export interface CompilerClient {
  call<Method extends CompilerMethod>(
    method: Method,
    ...args: Parameters<Compiler[Method]>
  ): Promise<ReturnType<Compiler[Method]>>;
  /** Stops the type check in progress. */
  cancel?(): void;
}

/** What checking and compiling a cell needs. Paths are absolute, with forward slashes. */
export interface CompilerHost {
  readonly files: SourceFiles;
  /** The notebook's folder. */
  readonly folder: string;
  /** The folder that holds TypeScript's `lib.*.d.ts`. */
  readonly libFolder: string;
  /** Those of them that describe this engine, such as "lib.es2023.d.ts". */
  readonly libs: readonly string[];
  /** The folder that holds patchlab's declarations, as `dist/types` does. */
  readonly ownTypes: string;
  /** The folder of `@types/node`, where cells run in Node. */
  readonly nodeTypes?: string;
  /** The declaration files of further modules that any cell can import, by specifier. */
  readonly moduleTypes?: Readonly<Record<string, string>>;
  /** The names of the engine's globals. Those that no file declares have the type `any`. */
  readonly globals?: readonly string[];
  /** Whether the call in progress is no longer wanted. */
  isCancelled?(): boolean;
}

/** A file system, as far as TypeScript reads one. */
export interface SourceFiles {
  readFile(path: string): string | undefined;
  fileExists(path: string): boolean;
  directoryExists(path: string): boolean;
  /** A text that changes whenever the file does. */
  versionOf(path: string): string;
  readonly ignoresCase?: boolean;
  realpath?(path: string): string;
  /** These two serve the completion of paths. */
  getDirectories?(path: string): string[];
  readDirectory?(path: string, extensions?: readonly string[]): string[];
}
