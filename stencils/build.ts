/**
 * Builds the stencil objects with the pinned clang.
 *
 *     npm run build:stencils [-- [--check] [part of an object's name]…]
 *
 * `--check` writes nothing, and fails if a committed object differs from what its source gives.
 */
import { execFile } from "node:child_process";
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs, promisify } from "node:util";
import type { Family } from "../src/compiler/architectures/architecture.js";
import { ARCHITECTURES, familiesOf } from "../src/compiler/architectures/index.js";
import { lanesOf, objectPath } from "../src/compiler/stencil-library.js";
import { type Variant, variantsOf } from "../src/compiler/variants.js";
import type { Precision } from "../src/graph/interpreter.js";
import { packagePath } from "../src/package-root.js";

const run = promisify(execFile);

const COMMON_FLAGS = [
  ...["-std=gnu2x", "-O2", "-Wall", "-Wextra", "-Werror"],
  // All stencils share one signature, and `finish` uses none of it.
  "-Wno-unused-parameter",
  // Generated code has no libc, no errno and no stack guard to call into.
  ...["-ffreestanding", "-nostdlibinc", "-fno-math-errno", "-fno-stack-protector"],
  // A multiply and an add must round twice, as they do in JavaScript.
  "-ffp-contract=off",
  // A slot holds a float at one time and an int at another.
  "-fno-strict-aliasing",
  // Anything before, between or after the instructions of a stencil would be copied with it.
  ...["-fomit-frame-pointer", "-fno-asynchronous-unwind-tables"],
  // A jump table would need absolute addresses, and programs are position-independent.
  "-fno-jump-tables",
  // Keeps the bytes the same across patch releases of clang.
  ...["-fno-ident", "-fno-addrsig"],
];

/** The holes A, B and C are numbers, and only non-PIC code puts a symbol's value in an instruction. */
const INLINE_FLAGS = ["-fno-pic"];
/** Helpers take addresses, and each gets its own section so a program copies only those it uses. */
const HELPER_FLAGS = ["-fpie", "-ffunction-sections", "-fdata-sections"];

interface Job {
  readonly path: string;
  readonly family: Family;
  readonly precision: Precision;
}

function unit(headers: string[], variants: Variant[]): string {
  const lines = [...headers.map((h) => `#include "${h}"`), ...variants.map((v) => v.source)];
  return `${lines.join("\n")}\n`;
}

async function buildObject({ family, precision }: Job): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), "patchlab-stencils-"));
  const compile = async (name: string, source: string, flags: string[]): Promise<void> => {
    writeFileSync(join(folder, `${name}.c`), source);
    const defines = [`-DPRECISION=${precision.slice(1)}`, `-DLANES=${lanesOf(family, precision)}`];
    const all = [
      ...COMMON_FLAGS,
      ...family.flags,
      ...flags,
      ...defines,
      `-I${packagePath("stencils")}`,
    ];
    await run("clang-19", [...all, "-c", `${name}.c`], { cwd: folder });
  };
  try {
    const variants = variantsOf(family);
    const helpers = variants.filter(({ instruction }) => instruction.form === "helper");
    const inline = variants.filter((variant) => !helpers.includes(variant));
    await compile("inline", unit(["operations.h", "control.c"], inline), INLINE_FLAGS);
    await compile("helpers", unit(["kernels.h", "math/functions.h"], helpers), HELPER_FLAGS);
    await run("ld.lld-19", ["-r", "inline.o", "helpers.o", "-o", "stencils.o"], { cwd: folder });
    return readFileSync(join(folder, "stencils.o"));
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const { values, positionals } = parseArgs({
  options: { check: { type: "boolean" } },
  allowPositionals: true,
});

const jobs: Job[] = Object.values(ARCHITECTURES)
  .flatMap((architecture) =>
    familiesOf(architecture).flatMap((family) =>
      family.precisions.map((precision) => ({
        path: objectPath(architecture, family, precision),
        family,
        precision,
      })),
    ),
  )
  .filter(({ path }) => positionals.every((part) => basename(path).includes(part)));

async function work(): Promise<void> {
  for (let job = jobs.shift(); job; job = jobs.shift()) {
    const bytes = await buildObject(job);
    const same = existsSync(job.path) && bytes.equals(readFileSync(job.path));
    if (!same && values.check) process.exitCode = 1;
    else if (!same) writeFileSync(job.path, bytes);
    const status = same ? "unchanged" : values.check ? "DIFFERS from its source" : "written";
    console.log(`${basename(job.path)}: ${bytes.length} bytes, ${status}`);
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
