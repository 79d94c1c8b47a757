/**
 * Builds the runners and the addons in `runner/prebuilt` with the pinned clang.
 *
 *     npm run build:runners [-- --check]
 *
 * `--check` writes nothing, and fails if a committed file differs from what its source gives.
 */
import { execFileSync } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { PREBUILT_RUNNERS } from "../src/boards/runners.js";
import { ADDON_HOSTS } from "../src/support/node/addon.js";
import { files } from "../src/support/node/files.js";

const ADDONS = [...ADDON_HOSTS.map((host) => `${host}.node`), "trial-x64.bin", "trial-arm64.bin"];

const { check } = parseArgs({ options: { check: { type: "boolean" } } }).values;
const folder = mkdtempSync(join(tmpdir(), "patchlab-runners-"));

function make(sources: string, words: string[]): void {
  const options = ["--silent", "--jobs=2", "-C", files.packagePath(sources), `OUT=${folder}`];
  execFileSync("make", [...options, ...words], { stdio: "inherit" });
}

try {
  const headers = dirname(files.dependencyPath("node-api-headers/include/node_api.h"));
  make("runner", PREBUILT_RUNNERS);
  make("runner/addon", [`HEADERS=${headers}`, ...ADDONS]);
  for (const name of [...PREBUILT_RUNNERS, ...ADDONS]) {
    const bytes = readFileSync(join(folder, name));
    const path = files.packagePath("runner", "prebuilt", name);
    const same = existsSync(path) && bytes.equals(readFileSync(path));
    if (!same && check) process.exitCode = 1;
    else if (!same) writeFileSync(path, bytes, { mode: name.endsWith(".bin") ? 0o644 : 0o755 });
    const status = same ? "unchanged" : check ? "DIFFERS from its source" : "written";
    console.log(`${name}: ${bytes.length} bytes, ${status}`);
  }
} finally {
  rmSync(folder, { recursive: true });
}
