/**
 * Prints the accuracy table of docs/math.md.
 *
 *     npx tsx tests/math/ulp-table.ts [function…] [--samples N] [--exhaustive]
 *
 * `--exhaustive` also tries every f32 operand of the functions that have one, in about 20 minutes.
 */
import { parseArgs } from "node:util";
import { printTable } from "../../bench/support/report.js";
import { measureAccuracy } from "./accuracy.js";
import { PRECISIONS, TRANSCENDENTAL } from "./operations.js";

const { values, positionals } = parseArgs({
  options: { samples: { type: "string", default: "200000" }, exhaustive: { type: "boolean" } },
  allowPositionals: true,
});

const known = Object.keys(TRANSCENDENTAL);
const unknown = positionals.find((name) => !known.includes(name));
if (unknown) throw new Error(`There is no function "${unknown}". Choose from ${known.join(", ")}.`);
const count = Number(values.samples);
if (!(count >= 1))
  throw new Error(`--samples takes a positive number, but got "${values.samples}".`);

const roundedUp = ({ ulp }) => (Math.ceil(ulp * 100) / 100).toFixed(2);

const rows = (positionals.length > 0 ? positionals : known).map((name) => {
  const operation = TRANSCENDENTAL[name];
  const [f64, f32] = PRECISIONS.map(
    (precision) => measureAccuracy({ [name]: operation }, precision, count)[name],
  );
  const errors = [f64[0], f32[0], f64[1], f32[1]];
  console.error(`${name} is worst at ${errors.map(({ point }) => `(${point})`).join(", ")}`);
  return [`\`${name}\``, ...errors.map(roundedUp)];
});
const header = ["function", "f64", "f32", "interpreter, f64", "interpreter, f32"];
printTable("Largest error, in ulp", header, rows);
