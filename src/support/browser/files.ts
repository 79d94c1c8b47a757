/** The platform's files in a browser: held in memory, or fetched when they are first read. */
import { encodeUtf8 } from "../bytes.js";
import type { Files } from "../platform-interface.js";

const PACKAGE = "/patchlab";

/** A file's bytes, or how to get them when it is first read. */
export type Contents = Uint8Array | (() => Uint8Array);

const entries = new Map<string, { contents: Contents; version: string }>();
const folders = new Set(["/"]);
let changes = 0;
let workingFolder = "/";

/** Adds a file, with its folders. A relative path starts at the working folder. */
export function putFile(path: string, contents: Contents): void {
  const absolute = files.resolve(path);
  files.makeFolder(parentOf(absolute));
  entries.set(absolute, { contents, version: String(++changes) });
}

/** Removes a file, or a folder with all that is in it. */
export function removeFile(path: string): void {
  const prefix = `${files.resolve(path)}/`;
  for (const paths of [entries, folders]) {
    for (const other of paths.keys()) if (`${other}/`.startsWith(prefix)) paths.delete(other);
  }
}

/** Sets the folder at which relative paths start, and makes it if need be. */
export function changeFolder(path: string): void {
  workingFolder = files.resolve(path);
  files.makeFolder(workingFolder);
}

/** Adds one of patchlab's own files, by a name that `browserAssets` in `node/assets.ts` gives. */
export function putPackageFile(name: string, contents: Contents): void {
  putFile(files.packagePath(name), contents);
}

interface Request {
  readonly status: number;
  readonly response: string | ArrayBuffer;
  responseType: "arraybuffer";
  open(method: string, url: string, async: false): void;
  overrideMimeType(type: string): void;
  send(): void;
}
declare const XMLHttpRequest: new () => Request;

/** Contents that come from a server. Compiling is synchronous, and so the request must be too. */
export function fetchedFrom(url: string | URL): Contents {
  return () => {
    const request = new XMLHttpRequest();
    request.open("GET", String(url), false);
    // Outside a worker such a request gives only text. This encoding keeps each byte's eight bits.
    if ("document" in globalThis) request.overrideMimeType("text/plain; charset=x-user-defined");
    else request.responseType = "arraybuffer";
    request.send();
    if (request.status !== 200) throw new Error(`${url} answered with status ${request.status}.`);
    const text = request.response;
    if (typeof text !== "string") return new Uint8Array(text);
    const bytes = new Uint8Array(text.length);
    for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
    return bytes;
  };
}

const parentOf = (path: string): string => files.resolve(path, "..");

function missing(path: string): Error {
  const message = path.startsWith(`${PACKAGE}/`)
    ? `This page was built without patchlab's file ${path.slice(PACKAGE.length + 1)}.`
    : `This page has no file ${path}. A browser cannot read the disk: upload it, or give its bytes.`;
  return Object.assign(new Error(message), { code: "ENOENT" });
}

function opened(path: string): { bytes: Uint8Array; version: string } {
  const entry = entries.get(files.resolve(path));
  if (!entry) throw missing(path);
  if (typeof entry.contents === "function") entry.contents = entry.contents();
  return { bytes: entry.contents, version: entry.version };
}

export const files: Files = {
  resolve(path, ...parts) {
    let names: string[] = [];
    const first = typeof path === "string" ? path : decodeURIComponent(path.pathname);
    for (const part of [workingFolder, first, ...parts]) {
      if (part.startsWith("/")) names = [];
      for (const name of part.split("/")) {
        if (name === "..") names.pop();
        else if (name !== "" && name !== ".") names.push(name);
      }
    }
    return `/${names.join("/")}`;
  },

  packagePath: (...parts) => files.resolve(PACKAGE, ...parts),
  dependencyPath: (specifier) => files.packagePath("node_modules", specifier),
  cachePath: (...parts) => files.resolve("/cache", ...parts),
  exists: (path) => entries.has(files.resolve(path)) || folders.has(files.resolve(path)),
  read: (path) => opened(path).bytes.slice(),

  status(path) {
    if (folders.has(files.resolve(path))) return { kind: "folder", size: 0, version: "" };
    const { bytes, version } = opened(path);
    return { kind: "file", size: bytes.length, version };
  },

  list(path) {
    const folder = files.resolve(path);
    if (!folders.has(folder)) throw missing(path);
    return [...entries.keys(), ...folders]
      .filter((other) => other !== folder && parentOf(other) === folder)
      .map((other) => other.slice(other.lastIndexOf("/") + 1))
      .sort();
  },

  readPart(path, version, offset, length) {
    const file = opened(path);
    return file.version === version ? file.bytes.slice(offset, offset + length) : undefined;
  },

  write(path, data) {
    if (!folders.has(parentOf(path))) throw missing(parentOf(path));
    putFile(path, typeof data === "string" ? encodeUtf8(data) : data.slice());
  },

  makeFolder(path) {
    for (let folder = files.resolve(path); !folders.has(folder); folder = parentOf(folder)) {
      folders.add(folder);
    }
  },

  async inTemporaryFolder(use) {
    const folder = `/temporary/${++changes}`;
    files.makeFolder(folder);
    try {
      return await use(folder);
    } finally {
      removeFile(folder);
    }
  },
};
