/** Measures every contender on one workload, and checks that they agree on the results. */
import type { TargetOptions } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { runPeer } from "../support/python.js";
import { type Contender, median, milliseconds, quantile, race } from "../support/timing.js";
import {
  CASADI,
  CASADI_JIT,
  COPAPY,
  F32,
  F64,
  FAST_MATH,
  type Figures,
  GCC,
  GCC_FAST,
  JAVASCRIPT,
  JAX,
  type Prepared,
  type Row,
  TAIL,
  TAIL_SAMPLES,
  WASM,
} from "./figures.js";
import { firstCompileOf, prepareNative } from "./native.js";
import { prepareGcc } from "./peers/gcc.js";
import { prepareJavaScript } from "./peers/javascript.js";
import { countOperations, straightLineOf, trace } from "./straight-line.js";
import type { Workload } from "./workloads/index.js";

/** The peers, by the names that the command line uses. */
export const LOCAL_PEERS = ["gcc", "gcc-fast", "javascript"];
export const PYTHON_PEERS = ["copapy", "casadi", "jax"];

const NATIVE: Record<string, TargetOptions> = {
  [F64]: {},
  [F32]: { precision: "f32" },
  [FAST_MATH]: { fastMath: true },
  [WASM]: { arch: "wasm32" },
};
const GCC_FORMS = [
  { peer: "gcc", name: GCC },
  { peer: "gcc-fast", name: GCC_FAST },
];
const PYTHON_FORMS = [
  { peer: "copapy", name: COPAPY, jit: false },
  { peer: "casadi", name: CASADI, jit: false },
  { peer: "casadi", name: CASADI_JIT, jit: true },
  { peer: "jax", name: JAX, jit: false },
];

interface PeerReply {
  readonly outputs: number[];
  readonly figures: Figures;
}

export function measure(workload: Workload, peers: string[]): Row {
  const line = straightLineOf(trace(workload));
  const figures: Row["figures"] = {};
  const local: Record<string, Prepared> = {};
  for (const [name, options] of Object.entries(NATIVE))
    local[name] = prepareNative(workload, options);
  for (const { name } of GCC_FORMS.filter(({ peer }) => peers.includes(peer))) {
    const prepared = prepareGcc(line, workload.inputs.flat(), name.split(" ").slice(1));
    if (prepared) local[name] = prepared;
    else figures[name] = null;
  }
  if (peers.includes("javascript"))
    local[JAVASCRIPT] = prepareJavaScript(workload, line.outputs.length);

  const runs = Object.fromEntries(Object.entries(local).map(([name, { run }]) => [name, run]));
  const times = race(runs, { rounds: 60, duration: 2 });
  const expected = local[F64].outputs();
  for (const [name, { costs, run, outputs }] of Object.entries(local)) {
    checkEqual(workload, name, outputs(), expected);
    figures[name] = { ...costs, runNanoseconds: times[name], ...latencyOf(run) };
  }
  figures[F64]!.firstCompileMilliseconds = firstCompileOf(workload);

  const request = {
    ...line,
    name: workload.name,
    inputs: workload.inputs,
    tail: TAIL,
    tailSamples: TAIL_SAMPLES,
  };
  for (const { peer, name, jit } of PYTHON_FORMS.filter(({ peer }) => peers.includes(peer))) {
    const script = packagePath("bench", "scalar", "peers", `${peer}_peer.py`);
    const reply = runPeer<PeerReply>(peer, script, { ...request, jit });
    if (reply) checkEqual(workload, name, reply.outputs, expected);
    figures[name] = reply?.figures ?? null;
  }
  const { name, description } = workload;
  return { workload: name, description, operations: countOperations(line), figures };
}

function latencyOf(run: Contender): Pick<Figures, "medianNanoseconds" | "tailNanoseconds"> {
  const once = (): unknown => run(1);
  const sample = (): number[] =>
    Array.from({ length: TAIL_SAMPLES }, () => milliseconds(once) * 1e6);
  // The first pass lets V8 optimise the timing loop.
  sample();
  const samples = sample();
  return { medianNanoseconds: median(samples), tailNanoseconds: quantile(samples, TAIL) };
}

/** Equal up to rounding, relative to the largest output: orders of summation and libms differ. */
function checkEqual(workload: Workload, name: string, outputs: number[], expected: number[]): void {
  const tolerance = (name.endsWith("f32") ? 1e-4 : 1e-12) * Math.max(...expected.map(Math.abs));
  const wrong = expected.findIndex((value, i) => !(Math.abs(outputs[i] - value) <= tolerance));
  if (wrong < 0) return;
  throw new Error(
    `On ${workload.name}, output ${wrong} is ${outputs[wrong]} for ${name} and ${expected[wrong]} for ${F64}.`,
  );
}
