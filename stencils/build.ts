/**
 * Builds the stencil objects with the pinned clang.
 *
 *     npm run build:stencils [-- [--check] [part of an object's name]…]
 *
 * `--check` compiles everything afresh, writes nothing,
 * and fails if a committed object differs from what its source gives.
 */
import { existsSync, mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { availableParallelism, tmpdir } from "node:os";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import type { Architecture, Family } from "../src/compiler/architectures/architecture.js";
import { ARCHITECTURES, familiesOf } from "../src/compiler/architectures/index.js";
import { elementBytes, lanesOf, objectPath } from "../src/compiler/stencil-library.js";
import { STACK_USE_SECTION, reachesOf } from "../src/compiler/stencil-object.js";
import { callerOf, type Variant, variantsOf } from "../src/compiler/variants.js";
import { libraryPath } from "../src/compiler/wasm/library.js";
import { ElfReader, SHT_SYMTAB } from "../src/elf/reader.js";
import type { Precision } from "../src/graph/interpreter.js";
import { CACHE_FOLDER, type CompiledUnit, compileUnit, run, type Unit } from "./clang.js";
import { buildWasmLibrary } from "./wasm.js";

/** The holes A, B and C are numbers, and only non-PIC code puts a symbol's value in an instruction. */
const INLINE_FLAGS = ["-fno-pic"];
const HELPER_FLAGS = [
  // Helpers take addresses, and each gets its own section so a program copies only those it uses.
  ...["-fpie", "-ffunction-sections", "-fdata-sections"],
  // Pairing scalar terms costs more in shuffles than it saves.
  "-fno-slp-vectorize",
];

/** What the helpers are compiled with. */
const HELPER_INCLUDES = ["matmul.h", "math/functions.h"];

interface Job {
  readonly path: string;
  readonly architecture: Architecture;
  readonly family: Family;
  readonly precision: Precision;
}

function flagsOf({ family, precision }: Job): string[] {
  const defines = [`-DPRECISION=${precision.slice(1)}`, `-DLANES=${lanesOf(family, precision)}`];
  return [...family.flags, ...defines];
}

const sourceOf = (variants: Variant[]): string => variants.map((v) => v.source).join("\n");

/** The stencils without holes, those with holes once for each reach, and the helpers. */
function unitsOf(job: Job): Unit[] {
  const { architecture, family, precision } = job;
  const variants = variantsOf(family);
  const helpers = variants.filter(({ instruction }) => instruction.form === "helper");
  const withHoles = variants.filter(({ usesMemory }) => usesMemory);
  const plain = variants.filter((variant) => !variant.usesMemory && !helpers.includes(variant));
  const flags = [...flagsOf(job), ...INLINE_FLAGS, ...(family.inlineFlags ?? [])];

  const reaches = reachesOf(architecture, family.vectorBytes ?? elementBytes(precision));
  const unitsWithHoles = reaches.map(({ bound, suffix }): Unit => {
    const farJumps = bound === 0 && architecture.jumpReach !== undefined;
    return {
      includes: [
        "operations.h",
        "control.c",
        "kernels.h",
        ...(family.vectorBytes ? [] : ["export.c"]),
      ],
      source: [sourceOf(withHoles), ...(farJumps ? helpers.map(callerOf) : [])].join("\n"),
      flags: [
        ...flags,
        `-DREACH=${bound}`,
        `-DSUFFIX=${suffix}`,
        ...(farJumps ? ["-DFAR_JUMPS"] : []),
      ],
    };
  });
  return [
    {
      includes: HELPER_INCLUDES,
      source: sourceOf(helpers),
      flags: [...flagsOf(job), ...HELPER_FLAGS],
    },
    { includes: ["operations.h", "stencil.h"], source: sourceOf(plain), flags },
    ...unitsWithHoles,
  ];
}

/** Lists the frames that are not empty, under the names that pieces have: a symbol, or a section. */
function framesUnit(job: Job, units: CompiledUnit[]): Unit {
  const lines = units.flatMap(({ path, frames }) => {
    const elf = new ElfReader(readFileSync(path));
    const sections = elf.sections.map((section) => elf.sectionName(section));
    return [...frames].flatMap(([name, size]) => {
      const own = sections.filter(
        (section) => section.startsWith(".text.") && section.endsWith(`.${name}`),
      );
      return size > 0 ? [name, ...own].map((piece) => `${piece} ${size}`) : [];
    });
  });
  const text = JSON.stringify(lines.join("\n"));
  const source = `__attribute__((section("${STACK_USE_SECTION}"), used)) static const char frames[] = ${text};`;
  return { includes: [], source, flags: flagsOf(job) };
}

/** Mentions every global symbol in the order of their names. Linked first, it sorts the table. */
function orderUnit(job: Job, units: CompiledUnit[]): Unit {
  const names = units.flatMap(({ path }) => {
    const elf = new ElfReader(readFileSync(path));
    const table = elf.sections.find(({ type }) => type === SHT_SYMTAB)!;
    return Array.from({ length: elf.entryCount(table) - table.info }, (_, i) =>
      elf.string(elf.sections[table.link], elf.symbol(table, table.info + i).nameOffset),
    );
  });
  const text = [...new Set(names)].sort().map((name) => `.weak ${name}\n`);
  return {
    includes: [],
    source: `__asm__(${JSON.stringify(text.join(""))});`,
    flags: flagsOf(job),
  };
}

async function buildObject(job: Job, fresh: boolean): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), "patchlab-stencils-"));
  const cache = fresh ? folder : CACHE_FOLDER;
  try {
    const units: CompiledUnit[] = [];
    for (const unit of unitsOf(job)) units.push(await compileUnit(unit, cache));
    const order = await compileUnit(orderUnit(job, units), cache);
    const frames = await compileUnit(framesUnit(job, units), cache);
    const paths = [order, ...units, frames].map(({ path }) => path);
    const output = join(folder, "stencils.o");
    await run("ld.lld-19", ["-r", ...paths, "-o", output]);
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

const { values, positionals } = parseArgs({
  options: { check: { type: "boolean" } },
  allowPositionals: true,
});

const nativeJobs: Job[] = Object.values(ARCHITECTURES).flatMap((architecture) =>
  familiesOf(architecture).flatMap((family) =>
    family.precisions.map((precision) => ({
      path: objectPath(architecture, family, precision),
      architecture,
      family,
      precision,
    })),
  ),
);

const jobs = [
  ...nativeJobs.map((job) => ({
    path: job.path,
    build: (fresh: boolean) => buildObject(job, fresh),
  })),
  { path: libraryPath(), build: buildWasmLibrary },
].filter(({ path }) => positionals.every((part) => basename(path).includes(part)));

async function work(): Promise<void> {
  for (let job = jobs.shift(); job; job = jobs.shift()) {
    const bytes = await job.build(values.check === true);
    const same = existsSync(job.path) && bytes.equals(readFileSync(job.path));
    if (!same && values.check) process.exitCode = 1;
    else if (!same) writeFileSync(job.path, bytes);
    const status = same ? "unchanged" : values.check ? "DIFFERS from its source" : "written";
    console.log(`${basename(job.path)}: ${bytes.length} bytes, ${status}`);
  }
}

await Promise.all(Array.from({ length: availableParallelism() }, work));
