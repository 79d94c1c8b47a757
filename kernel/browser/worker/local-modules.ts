/**
 * Imports the files of a site's drive, and cells marked `@module`. Each becomes a blob whose imports
 * name other blobs, so a file gets a new URL once it, or a file that it imports, has changed.
 */
import { files } from "../../../src/support/browser/files.js";
import type { Compiler } from "../../cells/compiler/compiler.js";
import { RUNTIME } from "../../cells/contract.js";
import type { Namespace } from "../../cells/host.js";
import { PLATFORM_FILES } from "../../cells/portable.js";
import { CompileError } from "../../cells/runtime/errors.js";
import { registerOrigin } from "../../cells/runtime/stack.js";
import { DRIVE } from "../contract.js";
import type { importsOf } from "./compiler.js";

export class LocalModules {
  /** The paths that `@module` cells stand for. */
  readonly moduleCells = new Set<string>();
  readonly #blobs = new Map<string, { code: string; url: string }>();

  constructor(
    private readonly compiler: Compiler,
    private readonly findImports: typeof importsOf,
    private readonly own: Record<string, Namespace>,
  ) {}

  import(specifier: string, folder: string): Promise<Namespace> | undefined {
    return isPath(specifier) ? import(this.#urlOf(specifier, folder, [])) : undefined;
  }

  /** `importers` are the files on the way from the cell to this one. */
  #urlOf(specifier: string, folder: string, importers: readonly string[]): string {
    if (!isPath(specifier)) {
      const names = Object.keys(Object.hasOwn(this.own, specifier) ? this.own[specifier] : {});
      if (names.length === 0) throw new Error(`A site cannot load the package "${specifier}".`);
      return this.#blob(specifier, moduleOf(`${RUNTIME}.require("${specifier}")`, names));
    }
    const path = this.#find(specifier, folder);
    const label = path.slice(DRIVE.length + 1);
    if (importers.includes(path)) {
      throw new Error(`${label} imports itself through other files, which a site cannot load.`);
    }
    const link = (code: string): string =>
      this.#link(code, (next) =>
        this.#urlOf(next, files.resolve(path, ".."), [...importers, path]),
      );
    if (path.endsWith(".json")) return this.#blob(path, jsonModule(PLATFORM_FILES.readFile(path)!));
    if (!/\.m?ts$/.test(path)) return this.#blob(path, link(PLATFORM_FILES.readFile(path)!));
    const file = this.compiler.compileFile(path);
    if ("report" in file) throw new CompileError(file.report);
    const url = this.#blob(path, link(file.code));
    registerOrigin(url, { label, source: file.source, mappings: file.mappings });
    return url;
  }

  #find(specifier: string, folder: string): string {
    const path = files.resolve(folder, specifier);
    const endings = ["", ".ts", ".js", "/index.ts", "/index.js"];
    const found = [path.replace(/\.(m?)js$/, ".$1ts"), ...endings.map((end) => path + end)].find(
      (candidate) => this.moduleCells.has(candidate) || PLATFORM_FILES.fileExists(candidate),
    );
    if (found) return found;
    throw new Error(`This site has no file ${specifier}. Upload it in the file browser.`);
  }

  #link(code: string, urlOf: (specifier: string) => string): string {
    return this.findImports(code).reduceRight(
      (text, { specifier, start }) =>
        text.slice(0, start + 1) + urlOf(specifier) + text.slice(start + 1 + specifier.length),
      code,
    );
  }

  #blob(key: string, code: string): string {
    const known = this.#blobs.get(key);
    if (known?.code === code) return known.url;
    const url = URL.createObjectURL(new Blob([code], { type: "text/javascript" }));
    this.#blobs.set(key, { code, url });
    return url;
  }
}

function isPath(specifier: string): boolean {
  return /^\.{0,2}(\/|$)/.test(specifier);
}

function jsonModule(text: string): string {
  const value: unknown = JSON.parse(text);
  const isRecord = typeof value === "object" && value !== null && !Array.isArray(value);
  return moduleOf(`JSON.parse(${JSON.stringify(text)})`, isRecord ? Object.keys(value) : []);
}

/** A module that exports the value of `expression` as its default, and these properties of it. */
function moduleOf(expression: string, names: string[]): string {
  const named = names
    .filter((name) => name !== "default" && /^[\w$]+$/.test(name))
    .map((name, i) => `const _${i} = value["${name}"]; export { _${i} as "${name}" };`);
  return `const value = ${expression}; export default value; ${named.join("")}`;
}
