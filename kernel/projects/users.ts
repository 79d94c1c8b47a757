/**
 * Decides which files use patchlab: those that import it, a file that uses it, or a package that
 * depends on it. Only they can meet a traced value by its type, and only they are transformed.
 */
import { join } from "node:path";
import type TS from "typescript";
import { packagePath } from "../../src/support/node/package-root.js";
import { ts } from "../cells/compiler/typescript.js";
import { isOwnSource } from "./sources.js";
import type { Settings } from "./settings.js";

const PATCHLAB = /^patchlab(\/(?!vite$|register$|package\.json$)|$)/;

interface Imports {
  /** Whether patchlab, or a package that is built on it, is among them. */
  readonly direct: boolean;
  /** The project's own files among them. */
  readonly files: string[];
}

export class Users {
  readonly #imports = new Map<string, Imports>();

  constructor(private readonly settings: Settings) {}

  /** `text` is the file as it is now, which may not be what is on the disk. */
  includes(path: string, text: string): boolean {
    this.#imports.set(path, this.#scan(path, text));
    // A set also visits what is added while it is being walked.
    const reached = new Set([path]);
    for (const file of reached) {
      const { direct, files } = this.#importsOf(file);
      if (direct) return true;
      for (const next of files) reached.add(next);
    }
    return false;
  }

  #importsOf(path: string): Imports {
    const imports = this.#imports.get(path) ?? this.#scan(path, ts.sys.readFile(path) ?? "");
    this.#imports.set(path, imports);
    return imports;
  }

  #scan(path: string, text: string): Imports {
    const names = ts.preProcessFile(text).importedFiles.map(({ fileName }) => fileName);
    if (names.some((name) => PATCHLAB.test(name))) return { direct: true, files: [] };
    const options: TS.CompilerOptions = {
      ...this.settings.optionsOf(path),
      moduleResolution: ts.ModuleResolutionKind.Bundler,
      allowJs: true,
    };
    const found = names.flatMap(
      (name) => ts.resolveModuleName(name, path, options, ts.sys).resolvedModule ?? [],
    );
    const paths = found.map(({ resolvedFileName }) => resolvedFileName);
    return { direct: paths.some(isInPackageOnPatchlab), files: paths.filter(isOwnSource) };
  }
}

function isInPackageOnPatchlab(path: string): boolean {
  const folder = /^.*\/node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0];
  if (!folder || join(folder) === packagePath()) return false;
  const { config } = ts.readConfigFile(`${folder}/package.json`, ts.sys.readFile);
  return "patchlab" in { ...config?.dependencies, ...config?.peerDependencies };
}
