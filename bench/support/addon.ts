/** Builds C with gcc and loads it into this process, so that it is timed as patchlab is. */
import { execFileSync, spawnSync } from "node:child_process";
import { mkdtempSync, rmSync } from "node:fs";
import { createRequire } from "node:module";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";

const require = createRequire(import.meta.url);

export function hasGcc(): boolean {
  return !spawnSync("gcc", ["--version"]).error;
}

/** The exports of the Node-API addon that gcc makes from these files and flags. */
export function buildAddon<Exports>(args: string[]): Exports {
  const folder = mkdtempSync(join(tmpdir(), "patchlab-bench-"));
  const output = join(folder, "addon.node");
  const headers = (require("node-api-headers") as { include_dir: string }).include_dir;
  const linker = process.platform === "darwin" ? "-Wl,-undefined,dynamic_lookup" : "-Wl,-Bsymbolic";
  try {
    execFileSync("gcc", [
      "-O2",
      "-Wall",
      "-Wextra",
      "-Werror",
      "-fPIC",
      "-shared",
      linker,
      `-I${headers}`,
      "-o",
      output,
      ...args,
    ]);
    return require(output) as Exports;
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Runs a C function `program(input, output)`. See driver.c. */
export interface Driver {
  bind(input: ArrayBufferView, output: ArrayBufferView): void;
  run(count: number): void;
}

export function buildDriver(args: string[]): Driver {
  return buildAddon([packagePath("bench", "support", "driver.c"), ...args]);
}
