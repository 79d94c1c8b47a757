/**
 * What the module hooks decide, on whichever thread Node runs them. They resolve from the notebook's
 * folder, and give a local file a new URL once it, or a file that it imports, has changed.
 */
import { existsSync, readFileSync, statSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, isAbsolute, join, resolve } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { RUNTIME } from "../cells/contract.js";

/** Travels inside the specifier of a cell's import. */
export interface CellImport {
  readonly specifier: string;
  readonly parentURL: string;
  /** How often each `@module` cell has run, by the path that it stands for. */
  readonly moduleCells: Record<string, number>;
  /** Keeps Node from answering out of its cache. */
  readonly serial: number;
}

interface Answer {
  readonly url: string;
  readonly shortCircuit: true;
}

/** What to ask Node's own resolver. */
interface Question {
  readonly specifier: string;
  readonly parentURL: string | undefined;
  /** It comes from a cell or a local file. */
  readonly isOurs?: true;
}

interface LocalFile {
  stamp: string | undefined;
  version: number;
  readonly importers: Set<LocalFile>;
}

const SCHEME = "patchlab-import:";
const VERSIONED = "?version=";
const TSLAB = `const tslab = ${RUNTIME}.require("tslab");
  export const { display, newDisplay, versions } = tslab;
  export default tslab;`;

export function specifierOf(request: CellImport): string {
  return SCHEME + encodeURIComponent(JSON.stringify(request));
}

export class Resolver {
  readonly #files = new Map<string, LocalFile>();
  #moduleCells: CellImport["moduleCells"] = {};

  /** `ownUrls` has the URL of each of patchlab's entry points. */
  constructor(private readonly ownUrls: Record<string, string>) {}

  resolve(given: string, importer: string | undefined): Answer | Question {
    let [specifier, parentURL] = [given, importer];
    const fromCell = given.startsWith(SCHEME);
    if (fromCell) {
      const request = JSON.parse(decodeURIComponent(given.slice(SCHEME.length))) as CellImport;
      ({ specifier, parentURL, moduleCells: this.#moduleCells } = request);
      this.#retireChangedFiles();
    }
    if (Object.hasOwn(this.ownUrls, specifier))
      return { specifier: this.ownUrls[specifier], parentURL };
    if (specifier === "tslab")
      return { specifier: `data:text/javascript,${encodeURIComponent(TSLAB)}`, parentURL };
    if (!parentURL || !(fromCell || parentURL.includes(VERSIONED))) return { specifier, parentURL };
    const path = this.#findLocalFile(specifier, parentURL);
    if (path) return { url: this.#versionedUrl(path, parentURL), shortCircuit: true };
    try {
      checkInstalled(specifier, parentURL, "ERR_MODULE_NOT_FOUND");
    } catch (error) {
      this.#fail(parentURL, error);
    }
    return { specifier, parentURL, isOurs: true };
  }

  /** The answer after Node's own has been `error`. It throws that if there is none. */
  recover({ specifier, parentURL, isOurs }: Question, error: unknown): Answer {
    if (!isOurs) throw error;
    try {
      // `require` also finds "package/file" without its extension, and the type checker agrees.
      const path = createRequire(parentURL!).resolve(specifier);
      return { url: pathToFileURL(path).href, shortCircuit: true };
    } catch {
      this.#fail(parentURL!, error);
    }
  }

  /** Node remembers that the importer failed, so that needs a new URL for its next try. */
  #fail(parentURL: string, error: unknown): never {
    const importer = this.#files.get(fileURLToPath(parentURL));
    if (importer) importer.stamp = "failed";
    throw error;
  }

  #findLocalFile(specifier: string, parentURL: string): string | undefined {
    // As a URL, a Windows path would have its drive taken for a scheme.
    const isPath = isAbsolute(specifier);
    if (!isPath && !/^(\.{1,2}(\/|$)|file:)/.test(specifier)) return undefined;
    const path = isPath ? specifier : fileURLToPath(new URL(specifier, parentURL));
    const endings = [".ts", ".js", "/index.ts", "/index.js"];
    const candidates = [path.replace(/\.(m?)js$/, ".$1ts"), path, ...endings.map((e) => path + e)];
    return candidates
      .map((each) => resolve(each))
      .find((each) => this.#stampOf(each) !== undefined);
  }

  #stampOf(path: string): string | undefined {
    if (Object.hasOwn(this.#moduleCells, path)) return `cell ${this.#moduleCells[path]}`;
    try {
      const stats = statSync(path);
      return stats.isFile() ? `${stats.mtimeMs} ${stats.size}` : undefined;
    } catch {
      return undefined;
    }
  }

  #versionedUrl(path: string, parentURL: string): string {
    const files = this.#files;
    const file = files.get(path) ?? {
      stamp: this.#stampOf(path),
      version: 1,
      importers: new Set(),
    };
    files.set(path, file);
    const importer = files.get(fileURLToPath(parentURL));
    if (importer) file.importers.add(importer);
    return pathToFileURL(path).href + VERSIONED + file.version;
  }

  #retireChangedFiles(): void {
    const stale = new Set<LocalFile>();
    for (const [path, file] of this.#files) {
      const stamp = this.#stampOf(path);
      if (stamp !== file.stamp) stale.add(file);
      file.stamp = stamp;
    }
    // A set also visits what is added while it is being walked.
    for (const file of stale) {
      file.version++;
      for (const importer of file.importers) stale.add(importer);
    }
  }
}

/**
 * Throws if a specifier names a package that is not installed. Node must not be asked for one: it
 * would remember that there is no package.json, and go on failing after the installation.
 */
export function checkInstalled(specifier: string, parentURL: string, code: string): void {
  const name = /^(@[^/]+\/)?[^./#][^/]*/.exec(specifier)?.[0];
  if (name === undefined || name.includes(":") || isAbsolute(specifier)) return;
  const folders = createRequire(parentURL).resolve.paths(specifier);
  const provides = (folder: string): boolean =>
    ["", ".js", ".json", ".node"].some((ending) => existsSync(join(folder, name + ending))) ||
    // A package may import itself by its name.
    nameOfPackage(dirname(folder)) === name;
  if (!folders || folders.some(provides) || process.versions.pnp) return;
  const message = `Cannot find the package '${name}'. Install it with: %npm install ${name}`;
  throw Object.assign(new Error(message), { code });
}

function nameOfPackage(folder: string): unknown {
  try {
    return JSON.parse(readFileSync(join(folder, "package.json"), "utf8")).name;
  } catch {
    return undefined;
  }
}

/** What the kernel loads by itself: the user's own TypeScript and JSON. */
export function kindOf(url: string): "typescript" | "json" | undefined {
  const path = url.startsWith("file:") && url.includes(VERSIONED) ? fileURLToPath(url) : "";
  return /\.m?ts$/.test(path) ? "typescript" : path.endsWith(".json") ? "json" : undefined;
}

/** As the type checker sees JSON: the whole as the default, and each property by its name. */
export function jsonModule(url: string): string {
  const text = readFileSync(fileURLToPath(url), "utf8").replace(/^\ufeff/, "");
  const value: unknown = JSON.parse(text);
  const keys = Array.isArray(value) || typeof value !== "object" ? [] : Object.keys(value ?? {});
  const named = keys
    .filter((key) => key !== "default" && /^[\w$]+$/.test(key))
    .map((key, i) => `const _${i} = json["${key}"]; export { _${i} as "${key}" };`);
  return `const json = JSON.parse(${JSON.stringify(text)}); export default json; ${named.join("")}`;
}
