/**
 * Runs the benchmarks, each in a process of its own.
 *
 *     npm run bench [-- suite…]
 */
import { spawnSync } from "node:child_process";
import { cpus, availableParallelism } from "node:os";
import { packagePath } from "../src/support/node/package-root.js";

const SUITES = [
  "scalar",
  "costs",
  "arrays",
  "derivatives",
  "sweeps",
  "array-cliffs",
  "control",
  "algebra",
  "matrices",
  "export",
  "kernel",
  "elf",
  "robot",
  "lab",
  "live",
];

const chosen = process.argv.length > 2 ? process.argv.slice(2) : SUITES;
const unknown = chosen.find((suite) => !SUITES.includes(suite));
if (unknown) throw new Error(`There is no suite "${unknown}". Choose from ${SUITES.join(", ")}.`);

console.log(`${cpus()[0].model}, ${availableParallelism()} cores, Node ${process.version}`);
for (const suite of chosen) {
  const script = packagePath("bench", suite, "main.ts");
  const { status } = spawnSync(process.execPath, [...process.execArgv, script], {
    stdio: "inherit",
  });
  if (status !== 0) process.exitCode = 1;
}
