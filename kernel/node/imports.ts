/** Loads what cells import: built-in modules, patchlab itself, packages and local files. */
import * as modules from "node:module";
import { join, relative, resolve, sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { packagePath } from "../../src/support/node/package-root.js";
import { OWN_MODULES } from "../cells/contract.js";
import type { Modules, Namespace } from "../cells/host.js";
import { CompileError } from "../cells/runtime/errors.js";
import { type Origin, registerOrigin } from "../cells/runtime/stack.js";
import type { CompilerThread } from "./compiler-client.js";
import { installHooks } from "./hooks.js";
import { checkInstalled, specifierOf } from "./resolver.js";
import { loadTslab } from "./tslab.js";

const OWN_URLS = Object.fromEntries(
  Object.entries(OWN_MODULES).map(([name, { bundle }]) => [
    name,
    pathToFileURL(packagePath("dist", bundle)).href,
  ]),
);

export class Importer implements Modules {
  /** `import.meta` in a cell. */
  readonly meta: { url: string; dirname: string };
  /** `require` in a cell. */
  readonly require: NodeJS.Require;
  readonly #own = new Map<string, Namespace>();
  /** How often each `@module` cell has run, by the path that it stands for. */
  readonly #moduleCells: Record<string, number> = {};
  #importCount = 0;

  constructor(
    private readonly compiler: CompilerThread,
    private readonly folder: string,
    private readonly announce: (url: string, origin: Origin) => unknown,
  ) {
    this.meta = { url: pathToFileURL(join(folder, "notebook")).href, dirname: folder };
    const require = modules.createRequire(this.meta.url);
    const wrapped = (id: string): unknown =>
      id === "tslab" ? loadTslab() : (this.#own.get(id) ?? require(this.#pathOf(id)));
    this.require = Object.assign(wrapped, require);
  }

  noteModuleCell(slashed: string): void {
    const path = resolve(slashed);
    this.#moduleCells[path] = (this.#moduleCells[path] ?? 0) + 1;
  }

  #pathOf(id: string): string {
    if (Object.hasOwn(OWN_URLS, id)) return fileURLToPath(OWN_URLS[id]);
    checkInstalled(id, this.meta.url, "MODULE_NOT_FOUND");
    return id;
  }

  async import(specifier: string): Promise<Namespace> {
    if (modules.isBuiltin(specifier)) return import(specifier);
    if (specifier === "tslab") return { ...loadTslab(), default: loadTslab() };
    if (Object.hasOwn(OWN_URLS, specifier)) {
      this.#own.set(specifier, await import(OWN_URLS[specifier]));
      return this.#own.get(specifier)!;
    }
    // The hooks may take a thread, so they wait until they are needed.
    if (this.#importCount++ === 0) installHooks(OWN_URLS, (url) => this.#compile(url));
    const url = specifierOf({
      specifier,
      parentURL: this.meta.url,
      moduleCells: this.#moduleCells,
      serial: this.#importCount,
    });
    const namespace = await import(url).catch((error: Partial<CompileError> | undefined) => {
      // An error loses its class on the way through the hooks' thread.
      throw error?.report?.traceback ? new CompileError(error.report) : error;
    });
    return this.#withCommonJsExports(namespace);
  }

  /** Node only guesses the exports of CommonJS; its types promise what `require` gives. */
  #withCommonJsExports(namespace: Namespace): Namespace {
    const exports = namespace.default as Namespace | undefined;
    if (Object(exports) !== exports || !exports) return namespace;
    const loaded = Object.values(this.require.cache);
    if (!loaded.some((module) => module?.exports === exports)) return namespace;
    const main = exports.__esModule && "default" in exports ? exports.default : exports;
    return { ...exports, ...namespace, default: main };
  }

  #compile(url: string): string {
    const path = fileURLToPath(url);
    const file = this.compiler.callAndWait("compileFile", path.replaceAll(sep, "/"));
    if ("report" in file) throw new CompileError(file.report);
    const { source, mappings } = file;
    const origin = { label: relative(this.folder, path), source, mappings };
    registerOrigin(url, origin);
    this.announce(url, origin);
    return file.code;
  }
}
