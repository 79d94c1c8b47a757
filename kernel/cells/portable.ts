/** Parts of a host that need nothing but the language, for places that have no Node. */
import { decodeUtf8 } from "../../src/support/bytes.js";
import { platform } from "../../src/support/platform.js";
import type { Compiler } from "./compiler/compiler.js";
import type { CellHost, CompilerClient, SourceFiles } from "./host.js";

/** Called by another name, `eval` works in the global scope. */
const evaluateGlobally = globalThis.eval;

/** Runs cells through `eval`. */
export const EVAL_SCRIPTS: Pick<CellHost, "declare" | "evaluate"> = {
  declare: (names) => void evaluateGlobally(`var ${names.join()}`),
  evaluate: (code, name) => evaluateGlobally(`${code}\n//# sourceURL=${name}`),
};

/** Calls a compiler that lives on this thread. */
export function directClient(compiler: Compiler): CompilerClient {
  return { call: async (method, ...args) => Reflect.apply(compiler[method], compiler, args) };
}

const { files } = platform;
const isA = (kind: string, path: string): boolean =>
  files.exists(path) && files.status(path).kind === kind;

/** The platform's files, which in a browser are in memory. */
export const PLATFORM_FILES: SourceFiles = {
  readFile: (path) =>
    isA("file", path) ? decodeUtf8(files.read(path)).replace(/^\ufeff/, "") : undefined,
  fileExists: (path) => isA("file", path),
  directoryExists: (path) => isA("folder", path),
  versionOf: (path) => (files.exists(path) ? files.status(path).version : ""),
};
