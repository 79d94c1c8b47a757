/** Builds the WebAssembly library: a function for each instruction, precision and number of lanes. */
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { type Instruction, INSTRUCTIONS, isFused } from "../src/compiler/instructions.js";
import { SAME, SIGNATURES } from "../src/compiler/portable/kinds.js";
import { lanesOf } from "../src/compiler/stencil-library.js";
import { stencilName } from "../src/compiler/wasm/library.js";
import { DATA_START, STACK_BYTES, wasm32 } from "../src/compiler/wasm/wasm32.js";
import type { Kind } from "../src/graph/operations.js";
import { CACHE_FOLDER, compileUnit, run, type Unit } from "./clang.js";

const KINDS: readonly Kind[] = ["float", "int", "bool"];

const LINKER_FLAGS = [
  ...["--no-entry", "--export-dynamic", "--export=__stack_pointer", "--import-memory"],
  // An overflow of the stack then traps, and tables that reach the data area fail to link.
  ...["--stack-first", "-z", `stack-size=${STACK_BYTES}`, `--initial-memory=${DATA_START}`],
  ...["--strip-all", "--compress-relocations", "--fatal-warnings"],
];

function definition(
  name: string,
  operation: string,
  operands: readonly Kind[],
  result: Kind,
): string {
  const parameters = operands.map((kind, k) => `${kind}_value x${k}`).join(", ");
  const values = operands.map((kind, k) => `${kind}_to_lane(x${k})`).join(", ");
  return `EXPORTED(${result}_value, ${name})(${parameters}) { return lane_to_${result}(op_${operation}(${values})); }`;
}

/** @param same The kind to use where the operands decide. */
function instructionAs(
  same: Kind,
  instruction: Instruction,
  name: string = instruction.name,
): string {
  const { operands, result } = SIGNATURES[instruction.code];
  const kinds = operands.map((kind) => (kind === SAME ? same : kind));
  return definition(name, instruction.name, kinds, result === SAME ? same : result);
}

function sourceFor(lanes: number): string {
  const lines = INSTRUCTIONS.flatMap((instruction) => {
    const { name, form } = instruction;
    if (
      form === "transfer" ||
      form === "marker" ||
      isFused(name) ||
      name === "move" ||
      name === "sincos"
    )
      return [];
    if (name !== "select") return instructionAs("int", instruction);
    const ofInts = lanes > 1 ? [] : [instructionAs("int", instruction, "select_int")];
    return [instructionAs("float", instruction), ...ofInts];
  });
  const conversions = KINDS.flatMap((from) =>
    KINDS.filter((to) => to !== from).map((to) =>
      definition(`${from}_as_${to}`, "move", [from], to),
    ),
  );
  return [...lines, ...(lanes > 1 ? [] : conversions)].join("\n");
}

function units(): Unit[] {
  const [{ scalar, packed }] = wasm32.instructionSets;
  return [scalar, packed!].flatMap((family) =>
    family.precisions.map((precision) => {
      const lanes = lanesOf(family, precision);
      const defines = [
        `-DPRECISION=${precision.slice(1)}`,
        `-DLANES=${lanes}`,
        `-DPREFIX=${stencilName(precision, lanes, "")}`,
      ];
      const flags = [...family.flags, ...defines, "-fno-slp-vectorize", "-fno-vectorize"];
      return { includes: ["wasm.h"], source: sourceFor(lanes), flags };
    }),
  );
}

export async function buildWasmLibrary(fresh: boolean): Promise<Buffer> {
  const folder = mkdtempSync(join(tmpdir(), "patchlab-stencils-"));
  try {
    const paths: string[] = [];
    for (const unit of units())
      paths.push((await compileUnit(unit, fresh ? folder : CACHE_FOLDER)).path);
    const output = join(folder, "library.wasm");
    await run("wasm-ld-19", [...LINKER_FLAGS, ...paths, "-o", output]);
    return readFileSync(output);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
