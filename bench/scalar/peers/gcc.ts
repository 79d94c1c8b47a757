/** The straight-line program as C, compiled by gcc and loaded into this process. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { ElfReader } from "../../../src/elf/reader.js";
import { buildDriver, hasGcc } from "../../support/addon.js";
import { median, milliseconds } from "../../support/timing.js";
import type { Prepared } from "../figures.js";
import type { StraightLine } from "../straight-line.js";

/** A compilation is repeated, up to five times, until this many milliseconds are spent. */
const COMPILE_BUDGET = 1500;

const EXPRESSIONS: Record<string, (a: string, b: string) => string> = {
  add: (a, b) => `${a} + ${b}`,
  sub: (a, b) => `${a} - ${b}`,
  mul: (a, b) => `${a} * ${b}`,
  div: (a, b) => `${a} / ${b}`,
  neg: (a) => `-${a}`,
  abs: (a) => `__builtin_fabs(${a})`,
  sign: (a) => `${a} == 0 ? ${a} : __builtin_copysign(1, ${a})`,
  sqrt: (a) => `__builtin_sqrt(${a})`,
  sin: (a) => `__builtin_sin(${a})`,
  cos: (a) => `__builtin_cos(${a})`,
};

/** Inputs are read where they are used and outputs stored when ready, so that few values are live. */
export function sourceOf({ steps, outputs }: StraightLine): string {
  const operand = (step: number): string => {
    const [name, number] = steps[step];
    if (name === "constant") return `(${number.toExponential()})`;
    return name === "input" ? `input[${number}]` : `v${step}`;
  };
  const lines = steps.map(([name, ...operands], step) => {
    if (name === "input" || name === "constant") return "";
    if (!EXPRESSIONS[name]) throw new Error(`The benchmark has no C for the operation "${name}".`);
    const [a, b] = operands.map(operand);
    return `  double v${step} = ${EXPRESSIONS[name](a, b)};\n`;
  });
  outputs.forEach((step, i) => (lines[step] += `  output[${i}] = ${operand(step)};\n`));
  return `void program(const double *restrict input, double *restrict output) {\n${lines.join("")}}\n`;
}

/** Undefined if there is no gcc. The compile time leaves out linking and loading. */
export function prepareGcc(
  line: StraightLine,
  inputs: number[],
  flags: string[],
): Prepared | undefined {
  if (!hasGcc()) return undefined;
  const folder = mkdtempSync(join(tmpdir(), "patchlab-bench-"));
  const gcc = (...args: string[]): unknown =>
    execFileSync("gcc", ["-fPIC", ...args], { cwd: folder });
  try {
    writeFileSync(join(folder, "program.c"), sourceOf(line));
    const times: number[] = [];
    while (times.length < 5 && times.reduce((a, b) => a + b, 0) < COMPILE_BUDGET) {
      times.push(milliseconds(() => gcc(...flags, "-c", "program.c")));
    }
    // Linking with -ffast-math would flush subnormals to zero for the whole process.
    const driver = buildDriver([join(folder, "program.o"), "-lm"]);
    const arrays = [Float64Array.from(inputs), new Float64Array(line.outputs.length)] as const;
    driver.bind(...arrays);
    return {
      costs: {
        compileMilliseconds: median(times),
        codeBytes: codeBytes(join(folder, "program.o")),
      },
      run: driver.run,
      outputs: () => [...arrays[1]],
    };
  } finally {
    rmSync(folder, { recursive: true });
  }
}

/** Code and constants, without the functions of libm. */
function codeBytes(object: string): number | undefined {
  if (process.platform === "darwin") return undefined;
  const elf = new ElfReader(readFileSync(object));
  return elf.sections
    .filter((section) => /^\.(text|rodata)/.test(elf.sectionName(section)))
    .reduce((sum, section) => sum + section.size, 0);
}
