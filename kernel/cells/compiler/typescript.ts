/** Loads the patched TypeScript, from V8's compiled form of it where an earlier kernel left one. */
import { createHash } from "node:crypto";
import { mkdirSync, readFileSync, renameSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import { Script } from "node:vm";
import type TS from "typescript";
import { cacheFolder } from "../../../src/support/node/addon-build.js";
import { INSERTIONS, patchChecker } from "./checker-patch.js";

const require = createRequire(import.meta.url);
const filename = require.resolve("typescript");

/** V8 tells sources apart only by their length, so the name covers all that the code depends on. */
function codeCachePath(): string {
  const { version } = require("typescript/package.json") as { version: string };
  const inputs = JSON.stringify([version, INSERTIONS, process.version, process.arch]);
  return join(cacheFolder(), `typescript-${digest(inputs).toString("hex", 0, 8)}.cache`);
}

const DIGEST_BYTES = 20;

function digest(data: string | Buffer): Buffer {
  return createHash("sha1").update(data).digest();
}

/** V8 would crash on a damaged cache, so the file starts with a checksum. */
function readCodeCache(): Buffer | undefined {
  try {
    const file = readFileSync(codeCachePath());
    const code = file.subarray(DIGEST_BYTES);
    return digest(code).equals(file.subarray(0, DIGEST_BYTES)) ? code : undefined;
  } catch {
    return undefined;
  }
}

const script = new Script(
  `(function (module, require, __filename, __dirname) {${patchChecker(readFileSync(filename, "utf8"))}\n})`,
  { filename, cachedData: readCodeCache() },
);
const loaded = { exports: {} };
script.runInThisContext()(loaded, createRequire(filename), filename, dirname(filename));

export const ts = loaded.exports as typeof TS;

/** Call this once the compiler has worked, since V8 compiles a function only when it first runs. */
export function saveCodeCache(): void {
  if (script.cachedDataRejected === false) return;
  try {
    const path = codeCachePath();
    const code = script.createCachedData();
    mkdirSync(dirname(path), { recursive: true });
    writeFileSync(`${path}.${process.pid}`, Buffer.concat([digest(code), code]));
    renameSync(`${path}.${process.pid}`, path);
  } catch {
    // With a read-only home folder, the kernel only starts more slowly.
  }
}
