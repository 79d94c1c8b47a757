/** Loads what cells import: built-in modules, patchlab itself, packages and local files. */
import * as modules from "node:module";
import { isAbsolute, join, normalize, relative } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { MessageChannel } from "node:worker_threads";
import { packagePath } from "../../src/support/node/package-root.js";
import type { CompilerClient, Modules, Namespace } from "../cells/host.js";
import { OWN_MODULES } from "../cells/contract.js";
import { CompileError } from "../cells/runtime/errors.js";
import type { CellImport, HookData, SourceRequest } from "./import-hooks.js";
import { registerOrigin } from "../cells/runtime/stack.js";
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
    private readonly compiler: CompilerClient,
    private readonly folder: string,
  ) {
    this.meta = { url: pathToFileURL(join(folder, "notebook")).href, dirname: folder };
    const require = modules.createRequire(this.meta.url);
    const wrapped = (id: string): unknown =>
      id === "tslab" ? loadTslab() : (this.#own.get(id) ?? require(this.#pathOf(id)));
    this.require = Object.assign(wrapped, require);
  }

  noteModuleCell(compilersPath: string): void {
    // The compiler writes forward slashes on Windows too.
    const path = normalize(compilersPath);
    this.#moduleCells[path] = (this.#moduleCells[path] ?? 0) + 1;
  }

  #pathOf(id: string): string {
    return Object.hasOwn(OWN_URLS, id) ? fileURLToPath(OWN_URLS[id]) : id;
  }

  async import(specifier: string): Promise<Namespace> {
    if (modules.isBuiltin(specifier)) return import(specifier);
    if (specifier === "tslab") return { ...loadTslab(), default: loadTslab() };
    if (Object.hasOwn(OWN_URLS, specifier)) {
      this.#own.set(specifier, await import(OWN_URLS[specifier]));
      return this.#own.get(specifier)!;
    }
    // The hooks take a thread, so they wait until they are needed.
    if (this.#importCount++ === 0) this.#registerHooks();
    const request: CellImport = {
      // Node would take the drive of a Windows path for the scheme of a URL.
      specifier: isAbsolute(specifier) ? pathToFileURL(specifier).href : specifier,
      parentURL: this.meta.url,
      moduleCells: this.#moduleCells,
      serial: this.#importCount,
    };
    const url = `patchlab-import:${encodeURIComponent(JSON.stringify(request))}`;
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

  #registerHooks(): void {
    if (!modules.register)
      throw new Error("Importing packages and files needs Node 20.6 or later.");
    const { port1, port2 } = new MessageChannel();
    port1.on("message", ({ url, reply }: SourceRequest) => {
      this.#compile(url).then(
        (source) => reply.postMessage({ source }),
        ({ message, report }: CompileError) => reply.postMessage({ failure: message, report }),
      );
    });
    const data: HookData = { port: port2, ownUrls: OWN_URLS };
    const hooks = pathToFileURL(packagePath("dist", "kernel-import-hooks.js"));
    modules.register(hooks.href, { data, transferList: [port2] });
  }

  async #compile(url: string): Promise<string> {
    const path = fileURLToPath(url);
    const file = await this.compiler.call("compileFile", path);
    if ("report" in file) throw new CompileError(file.report);
    const { source, mappings } = file;
    registerOrigin(url, { label: relative(this.folder, path), source, mappings });
    return file.code;
  }
}
