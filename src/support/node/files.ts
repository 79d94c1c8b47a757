/** The platform's files, on a disk. */
import * as fs from "node:fs";
import { join, resolve } from "node:path";
import { fileURLToPath } from "node:url";
import type { Files } from "../platform-interface.js";
import { cacheFolder } from "./cache.js";
import { builtin, requireFromPackage } from "./builtins.js";
import { packagePath } from "./package-root.js";

const versionOf = ({ ino, size, mtimeMs }: fs.Stats): string => `${ino} ${size} ${mtimeMs}`;

/** A `Buffer` slices and prints in its own way, so none leaves this folder. */
export function plainBytes({ buffer, byteOffset, length }: Uint8Array): Uint8Array {
  return new Uint8Array(buffer, byteOffset, length);
}

export const files: Files = {
  resolve: (path, ...parts) =>
    resolve(typeof path === "string" ? path : fileURLToPath(path), ...parts),
  packagePath,
  dependencyPath: (specifier) => requireFromPackage.resolve(specifier),
  cachePath: (...parts) => join(cacheFolder(), ...parts),
  exists: (path) => fs.existsSync(path),
  list: (folder) => fs.readdirSync(folder),
  read: (path) => plainBytes(fs.readFileSync(path)),
  write: (path, data) => fs.writeFileSync(path, data),
  makeFolder: (path) => void fs.mkdirSync(path, { recursive: true }),

  status(path) {
    const stats = fs.statSync(path);
    const kind = stats.isFile() ? "file" : stats.isDirectory() ? "folder" : "other";
    return { kind, size: stats.size, version: versionOf(stats), modified: stats.mtimeMs };
  },

  readPart(path, version, offset, length) {
    const descriptor = fs.openSync(path, "r");
    try {
      if (versionOf(fs.fstatSync(descriptor)) !== version) return undefined;
      const bytes = new Uint8Array(length);
      for (let done = 0, count; done < length; done += count) {
        count = fs.readSync(descriptor, bytes, done, length - done, offset + done);
        if (count === 0) return undefined;
      }
      return bytes;
    } finally {
      fs.closeSync(descriptor);
    }
  },

  async inTemporaryFolder(use) {
    const folder = fs.mkdtempSync(join(builtin("os").tmpdir(), "patchlab-"));
    try {
      return await use(folder);
    } finally {
      fs.rmSync(folder, { recursive: true, force: true });
    }
  },
};
