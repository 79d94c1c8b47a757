/**
 * Node's module hooks, which run on a thread of their own. They resolve from the notebook's folder,
 * load TypeScript, and give a local file a new URL once it, or a file that it imports, has changed.
 */
import { once } from "node:events";
import { readFileSync, statSync } from "node:fs";
import { createRequire, type LoadHook, type ResolveHook } from "node:module";
import { sep } from "node:path";
import { fileURLToPath, pathToFileURL } from "node:url";
import { MessageChannel, type MessagePort } from "node:worker_threads";
import { RUNTIME } from "../cells/contract.js";

export interface HookData {
  readonly port: MessagePort;
  readonly ownUrls: Record<string, string>;
}

/** Travels inside the specifier of a cell's import. */
export interface CellImport {
  readonly specifier: string;
  readonly parentURL: string;
  readonly moduleCells: Record<string, number>;
  /** Keeps Node from answering out of its cache. */
  readonly serial: number;
}

export interface SourceRequest {
  readonly url: string;
  readonly reply: MessagePort;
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

const files = new Map<string, LocalFile>();
let moduleCells: CellImport["moduleCells"] = {};
let data: HookData;

export function initialize(given: HookData): void {
  data = given;
}

export const resolve: ResolveHook = async (given, context, next) => {
  let specifier = given;
  let { parentURL } = context;
  const fromCell = given.startsWith(SCHEME);
  if (fromCell) {
    const request = JSON.parse(decodeURIComponent(given.slice(SCHEME.length))) as CellImport;
    ({ specifier, parentURL, moduleCells } = request);
    retireChangedFiles();
  }
  if (Object.hasOwn(data.ownUrls, specifier)) return next(data.ownUrls[specifier], context);
  if (specifier === "tslab") return next(`data:text/javascript,${encodeURIComponent(TSLAB)}`);
  if (!parentURL || !(fromCell || parentURL.includes(VERSIONED))) return next(specifier, context);

  const path = findLocalFile(specifier, parentURL);
  if (path) return { url: versionedUrl(path, parentURL), shortCircuit: true };
  try {
    return await next(specifier, { ...context, parentURL });
  } catch (error) {
    // `require` also finds "package/file" without its extension, and the type checker agrees.
    try {
      return await next(pathToFileURL(createRequire(parentURL).resolve(specifier)).href, context);
    } catch {
      throw error;
    }
  }
};

export const load: LoadHook = async (url, context, next) => {
  const path = url.startsWith("file:") && url.includes(VERSIONED) ? fileURLToPath(url) : "";
  if (!/\.(m?ts|json)$/.test(path)) return next(url, context);
  const source = path.endsWith(".json") ? jsonModule(path) : await compiled(url);
  return { format: "module", source, shortCircuit: true };
};

async function compiled(url: string): Promise<string> {
  const { port1, port2 } = new MessageChannel();
  data.port.postMessage({ url, reply: port2 } satisfies SourceRequest, [port2]);
  const [{ source, failure, report }] = await once(port1, "message");
  port1.close();
  if (failure) throw Object.assign(new SyntaxError(failure), { report });
  return source;
}

/** As the type checker sees JSON: the whole as the default, and each property by its name. */
function jsonModule(path: string): string {
  const text = readFileSync(path, "utf8").replace(/^\ufeff/, "");
  const value: unknown = JSON.parse(text);
  const keys = Array.isArray(value) || typeof value !== "object" ? [] : Object.keys(value ?? {});
  const named = keys
    .filter((key) => key !== "default" && /^[\w$]+$/.test(key))
    .map((key, i) => `const _${i} = json["${key}"]; export { _${i} as "${key}" };`);
  return `const json = JSON.parse(${JSON.stringify(text)}); export default json; ${named.join("")}`;
}

function findLocalFile(specifier: string, parentURL: string): string | undefined {
  if (!/^(\.{1,2}(\/|$)|\/|file:)/.test(specifier)) return undefined;
  const path = fileURLToPath(new URL(specifier, parentURL));
  const endings = [".ts", ".js", `${sep}index.ts`, `${sep}index.js`];
  const candidates = [path.replace(/\.(m?)js$/, ".$1ts"), path, ...endings.map((e) => path + e)];
  return candidates.find((candidate) => stampOf(candidate) !== undefined);
}

function stampOf(path: string): string | undefined {
  if (Object.hasOwn(moduleCells, path)) return `cell ${moduleCells[path]}`;
  try {
    const stats = statSync(path);
    return stats.isFile() ? `${stats.mtimeMs} ${stats.size}` : undefined;
  } catch {
    return undefined;
  }
}

function versionedUrl(path: string, parentURL: string): string {
  const file = files.get(path) ?? { stamp: stampOf(path), version: 1, importers: new Set() };
  files.set(path, file);
  const importer = files.get(fileURLToPath(parentURL));
  if (importer) file.importers.add(importer);
  return pathToFileURL(path).href + VERSIONED + file.version;
}

function retireChangedFiles(): void {
  const stale = new Set<LocalFile>();
  for (const [path, file] of files) {
    const stamp = stampOf(path);
    if (stamp !== file.stamp) stale.add(file);
    file.stamp = stamp;
  }
  // A set also visits what is added while it is being walked.
  for (const file of stale) {
    file.version++;
    for (const importer of file.importers) stale.add(importer);
  }
}
