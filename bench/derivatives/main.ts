/**
 * Large Jacobians and Hessians, beside JAX, CasADi and derivatives written by hand, on one thread.
 * A build is tracing, differentiating and compiling. Every contender gives the dense matrix, except
 * CasADi, which keeps only the entries that are not zero.
 */
import { packagePath } from "../../src/support/node/package-root.js";
import { checkPeer, cliffGoals, type Peer } from "../support/cliffs.js";
import { patchlab } from "../support/library.js";
import { runPeer } from "../support/python.js";
import { type Cell, type Goal, printGoals, printTable } from "../support/report.js";
import { type Contender, median, milliseconds, race } from "../support/timing.js";
import { WORKLOADS } from "./workloads.js";

const { setThreadCount, Target } = patchlab;

const BUILDS = 5;

setThreadCount(1);
const script = packagePath("bench", "derivatives", "peers.py");
const rows: Cell[][] = [];
const goals: Goal[] = [];

for (const { key, name, size, prepare } of WORKLOADS) {
  const { trace, byHand } = prepare(size);
  const build = median(
    Array.from({ length: BUILDS }, () => milliseconds(() => new Target().compile(trace()))),
  );
  const [target, output] = [new Target(), trace()];
  const { codeSize } = target.compile(output);
  target.run();
  const result = target.readArray(output);
  const expected = new Float64Array(result.length);
  byHand(expected);
  if (!expected.every((x, i) => Math.abs(x - result[i]) <= 1e-10 * Math.max(1, Math.abs(x))))
    throw new Error(`JavaScript disagrees: ${name}.`);

  const [jax, casadi] = ["jax", "casadi"].map((module) => {
    if (module === "casadi" && key !== "rosenbrock") return undefined;
    const peer = runPeer<Peer>(module, script, [module, key, size, BUILDS]);
    checkPeer(peer, expected, `${module} disagrees: ${name}.`);
    return peer;
  });

  const inJavaScript: Contender = (count) => {
    for (let i = 0; i < count; i++) byHand(expected);
  };
  const times = race({ own: (count) => target.run(count), inJavaScript });
  const [own, javaScript] = [times.own / 1e6, times.inJavaScript / 1e6];
  const halved = new Target().compile(prepare(size / 2).trace()).codeSize;
  const [ofCasadi, builds] = [casadi ?? { run: "", build: "" }, [build, jax?.build]];
  rows.push([name, own, javaScript, jax?.run, ofCasadi.run, ...builds, ofCasadi.build]);
  rows.at(-1)!.push(halved, codeSize);
  goals.push(...cliffGoals(name, { run: own, build }, javaScript, jax));
  if (casadi)
    goals.push({ what: `${name}, build over CasADi's`, measured: build / casadi.build, atMost: 1 });
}

const header = ["run", "by hand", "JAX", "CasADi", "build", "JAX's", "CasADi's"];
printTable("Large derivatives, ms", ["workload", ...header, "bytes at half", "bytes"], rows);
printGoals("Goals", goals);
