/**
 * Builds the runners in `runner/prebuilt` with the pinned clang.
 *
 *     npm run build:runners [-- --check]
 *
 * `--check` writes nothing, and fails if a committed runner differs from what its source gives.
 */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { parseArgs } from "node:util";
import { packagePath } from "../src/support/node/package-root.js";
import { PREBUILT_RUNNERS } from "../src/boards/runners.js";

const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
const folder = mkdtempSync(join(tmpdir(), "patchlab-runners-"));
try {
  const make = ["--silent", "--jobs=2", "-C", packagePath("runner"), `OUT=${folder}`];
  execFileSync("make", [...make, ...PREBUILT_RUNNERS], { stdio: "inherit" });
  for (const name of PREBUILT_RUNNERS) {
    const bytes = readFileSync(join(folder, name));
    const path = packagePath("runner", "prebuilt", name);
    const same = existsSync(path) && bytes.equals(readFileSync(path));
    if (!same && check) process.exitCode = 1;
    else if (!same) writeFileSync(path, bytes, { mode: 0o755 });
    const status = same ? "unchanged" : check ? "DIFFERS from its source" : "written";
    console.log(`${name}: ${bytes.length} bytes, ${status}`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
