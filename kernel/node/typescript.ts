/** `#typescript` in Node: loads the installed package, and patches its text on the way. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname } from "node:path";
import { compileFunction } from "node:vm";
import type TS from "typescript";
import { patchChecker } from "../cells/compiler/checker-patch.js";

const filename = createRequire(import.meta.url).resolve("typescript");
const source = patchChecker(readFileSync(filename, "utf8"));
const load = compileFunction(source, ["module", "require", "__filename", "__dirname"], {
  filename,
});
const loaded = { exports: {} };
load(loaded, createRequire(filename), filename, dirname(filename));

export default loaded.exports as typeof TS;
