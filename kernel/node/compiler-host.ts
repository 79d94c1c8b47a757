/** Gives the compiler the disk, and the declarations of Node and of the installed patchlab. */
import { statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, sep } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { libsOfThisEngine } from "../cells/compiler/libs.js";
import type { CompilerHost, SourceFiles } from "../cells/host.js";
import ts from "./typescript.js";

const DISK: SourceFiles = {
  readFile: ts.sys.readFile,
  fileExists: ts.sys.fileExists,
  directoryExists: ts.sys.directoryExists,
  getDirectories: ts.sys.getDirectories,
  readDirectory: ts.sys.readDirectory,
  realpath: ts.sys.realpath,
  ignoresCase: !ts.sys.useCaseSensitiveFileNames,
  versionOf(path) {
    const stats = statSync(path, { throwIfNoEntry: false });
    return `${stats?.mtimeMs} ${stats?.size}`;
  },
};

export function nodeCompilerHost(folder: string): CompilerHost {
  const require = createRequire(import.meta.url);
  const slashed = (path: string): string => path.replaceAll(sep, "/");
  const folderOf = (specifier: string): string => slashed(dirname(require.resolve(specifier)));
  return {
    files: DISK,
    folder: slashed(folder),
    libFolder: folderOf("typescript"),
    libs: libsOfThisEngine(),
    globals: Object.getOwnPropertyNames(globalThis),
    ownTypes: slashed(packagePath("dist", "types")),
    nodeTypes: folderOf("@types/node/package.json"),
    moduleTypes: { tslab: `${folderOf("tslab")}/public.d.ts` },
  };
}
