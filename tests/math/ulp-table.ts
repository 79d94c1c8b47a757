/**
 * Prints the accuracy table of docs/math.md.
 *
 *     npx tsx tests/math/ulp-table.ts [function…] [--samples N] [--exhaustive]
 *
 * `--exhaustive` adds a column from every f32 operand. It needs clang-19, and about ten minutes.
 */
import { execFileSync } from "node:child_process";
import { mkdirSync } from "node:fs";
import { parseArgs } from "node:util";
import { printTable } from "../../bench/support/report.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { measureAccuracy } from "./accuracy.js";
import { PRECISIONS, TRANSCENDENTAL } from "./operations.js";

const { values, positionals } = parseArgs({
  options: { samples: { type: "string", default: "50000" }, exhaustive: { type: "boolean" } },
  allowPositionals: true,
});

const known = Object.keys(TRANSCENDENTAL);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no function "${unknown}". Choose from ${known.join(", ")}.`);
const count = Number(values.samples);
if (!(count >= 1))
  throw new Error(`--samples takes a positive number, but got "${values.samples}".`);

const header = ["function", "f64", "f32", "interpreter, f64", "interpreter, f32"];
if (values.exhaustive) header.push("f32, every operand");

const roundedUp = ({ ulp }) => (Math.ceil(ulp * 100) / 100).toFixed(2);

/** The worst error of a function of one operand, from exhaustive.c. */
function exhaustively(name: string) {
  mkdirSync(packagePath("build"), { recursive: true });
  const program = packagePath("build", `exhaustive-${name}`);
  execFileSync("clang-19", [
    ...[
      "-O2",
      "-march=native",
      "-ffp-contract=off",
      "-fno-math-errno",
      "-Wall",
      "-Wextra",
      "-Werror",
      "-Wno-psabi",
    ],
    ...["-DPRECISION=32", "-DLANES=8", `-DNAME=${name}`, `-I${packagePath("stencils")}`],
    ...[packagePath("tests", "math", "exhaustive.c"), "-lm", "-o", program],
  ]);
  const [ulp, point] = execFileSync(program, { encoding: "utf8" }).split(" ").map(Number);
  return { ulp, point };
}

const rows = (positionals.length > 0 ? positionals : known).map((name) => {
  const operation = TRANSCENDENTAL[name];
  const [f64, f32] = PRECISIONS.map(
    (precision) => measureAccuracy({ [name]: operation }, precision, count)[name],
  );
  const errors = [f64[0], f32[0], f64[1], f32[1]];
  if (values.exhaustive && operation.length === 1) errors.push(exhaustively(name));
  console.error(`${name} is worst at ${errors.map(({ point }) => `(${point})`).join(", ")}`);
  return [`\`${name}\``, ...errors.map(roundedUp), ""].slice(0, header.length);
});
printTable("Largest error, in ulp", header, rows);
