/** Compiles one unit of stencil source with the pinned clang. */
import { execFile } from "node:child_process";
import { createHash } from "node:crypto";
import {
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { promisify } from "node:util";
import { STENCIL_FLAGS } from "../src/compiler/stencil-flags.js";
import { packagePath } from "../src/support/node/package-root.js";

export const run = promisify(execFile);

const COMMON_FLAGS = [
  ...["-std=gnu2x", "-O2", "-Wall", "-Wextra", "-Werror"],
  // All stencils share one signature, and `finish` uses none of it.
  "-Wno-unused-parameter",
  ...STENCIL_FLAGS,
];

/** Where compiled units are kept between builds, so that a change recompiles only what it touches. */
export const CACHE_FOLDER = packagePath("node_modules", ".cache", "patchlab-stencils");

export interface Unit {
  /** Files in `stencils/`. */
  readonly includes: readonly string[];
  readonly source: string;
  readonly flags: readonly string[];
}

export interface CompiledUnit {
  readonly path: string;
  /** The bytes of stack that each function takes, by its name. */
  readonly frames: ReadonlyMap<string, number>;
}

export async function compileUnit(unit: Unit, cache: string): Promise<CompiledUnit> {
  mkdirSync(cache, { recursive: true });
  const folder = mkdtempSync(join(cache, "unit-"));
  const clang = (...more: string[]): Promise<{ stdout: string }> =>
    run(
      "clang-19",
      [...COMMON_FLAGS, ...unit.flags, `-I${packagePath("stencils")}`, ...more, "unit.c"],
      {
        cwd: folder,
        maxBuffer: 2 ** 26,
      },
    );
  try {
    const includes = unit.includes.map((name) => `#include "${name}"\n`).join("");
    writeFileSync(join(folder, "unit.c"), includes);
    const { stdout: expanded } = await clang("-E", "-P", "-dD");
    const key = JSON.stringify([COMMON_FLAGS, unit, expanded]);
    const kept = join(cache, createHash("sha256").update(key).digest("hex").slice(0, 32));
    if (!existsSync(`${kept}.o`)) {
      writeFileSync(join(folder, "unit.c"), `${includes}${unit.source}\n`);
      // A unit without functions leaves no report.
      writeFileSync(join(folder, "unit.su"), "");
      await clang("-c", "-fstack-usage");
      renameSync(join(folder, "unit.su"), `${kept}.su`);
      renameSync(join(folder, "unit.o"), `${kept}.o`);
    }
    return { path: `${kept}.o`, frames: parseFrames(readFileSync(`${kept}.su`, "utf8")) };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Reads lines such as `unit.c:3:name<tab>16<tab>static`. */
function parseFrames(report: string): Map<string, number> {
  const frames = new Map<string, number>();
  for (const line of report.split("\n").filter(Boolean)) {
    const [place, size, kind] = line.split("\t");
    const name = place.slice(place.lastIndexOf(":") + 1);
    if (kind !== "static") throw new Error(`The stack frame of ${name} has no fixed size.`);
    frames.set(name, Number(size));
  }
  return frames;
}
