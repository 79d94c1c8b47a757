/**
 * Scans, short sums and gathers of a million elements, beside JavaScript and JAX, on one thread.
 * patchlab and JavaScript fill an array that is there already, and must give the same numbers.
 */
import type { Tensor } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { checkPeer, cliffGoals, type Peer } from "../support/cliffs.js";
import { patchlab } from "../support/library.js";
import { runPeer } from "../support/python.js";
import { type Cell, type Goal, printGoals, printTable } from "../support/report.js";
import { type Contender, milliseconds, race } from "../support/timing.js";
import { TABLE, WORKLOADS } from "./workloads.js";

const { setThreadCount, Target } = patchlab;

const SIZE = 1_000_000;

function codeSize(output: Tensor): number {
  return new Target().compile(output).codeSize;
}

setThreadCount(1);
const script = packagePath("bench", "array-cliffs", "peers.py");
const peers = runPeer<Record<string, Peer>>("jax", script, [SIZE, TABLE]);
const rows: Cell[][] = [];
const goals: Goal[] = [];

for (const { key, name, prepare } of WORKLOADS) {
  const { trace, plain } = prepare(SIZE);
  const target = new Target();
  let output!: Tensor;
  const build = milliseconds(() => target.compile((output = trace())));
  target.run();
  const result = target.readArray(output);
  const expected = new Float64Array(result.length);
  plain(expected);
  if (!expected.every((x, i) => x === result[i])) throw new Error(`JavaScript disagrees: ${name}.`);
  const jax = peers?.[key];
  checkPeer(jax, expected, `JAX disagrees: ${name}.`);

  const inJavaScript: Contender = (count) => {
    for (let i = 0; i < count; i++) plain(expected);
  };
  const times = race({ own: (count) => target.run(count), inJavaScript });
  const [own, javaScript] = [times.own / 1e6, times.inJavaScript / 1e6];
  const sizes = [prepare(SIZE / 10).trace(), output].map(codeSize);
  rows.push([name, own, javaScript, jax?.run, build, jax?.build, ...sizes]);
  goals.push(...cliffGoals(name, { run: own, build }, javaScript, jax));
}

printTable(
  "A million elements, ms",
  ["workload", "patchlab", "JavaScript", "JAX", "build", "JAX's", "bytes at a tenth", "bytes"],
  rows,
);
printGoals("Goals", goals);
