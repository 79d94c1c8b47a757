/** Large arrays under patchlab and its peers. All have one thread, except where the table says. */
import { execFileSync } from "node:child_process";
import type { Neighbors, Tensor, Value } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { patchlab } from "../support/library.js";
import { buildDriver, hasGcc } from "../support/addon.js";
import { placed } from "../support/placement.js";
import { runPeer } from "../support/python.js";
import { type Cell, type Goal, printGoals, printTable } from "../support/report.js";
import { type Contender, geometricMean, median, race } from "../support/timing.js";

const { cos, exp, grad, jit, loop, setThreadCount, sin, stencil, Target, tensor, vector, vmap } =
  patchlab;

const here = (name: string): string => packagePath("bench", "arrays", name);
const numbers = (length: number): Float64Array =>
  new Float64Array(length).map((_, i) => Math.sin(i));
const over = (a: number | undefined, b: number | undefined): number | undefined => a && b && a / b;
const rows: Cell[][] = [];

/** Microseconds for one call of each. */
function timeOf<Name extends string>(
  works: Record<Name, () => unknown>,
  rounds = 40,
): Record<Name, number> {
  const repeated =
    (work: () => unknown): Contender =>
    (count) => {
      for (let i = 0; i < count; i++) work();
    };
  const times = race(
    Object.fromEntries(
      Object.entries<() => unknown>(works).map(([name, work]) => [name, repeated(work)]),
    ),
    { rounds },
  );
  return Object.fromEntries(
    Object.entries(times).map(([name, time]) => [name, time / 1000]),
  ) as Record<Name, number>;
}

function checkEqual(name: string, sum: number, expected: ArrayLike<number>): void {
  const own = sumOfSizes(expected);
  if (!(Math.abs(sum - own) <= 1e-9 * own))
    throw new Error(`${name} gives the sum ${sum}, and patchlab ${own}.`);
}

function sumOfSizes(values: ArrayLike<number>): number {
  return Array.from(values).reduce((sum, x) => sum + Math.abs(x), 0);
}

function peer(
  module: string,
  workload: string,
  size: number,
  expected: ArrayLike<number>,
): { time: number; first?: number } | undefined {
  // A setting that names a processor model would keep OpenBLAS from its best kernels.
  const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("OPENBLAS_"));
  const env = {
    ...Object.fromEntries(inherited),
    OPENBLAS_NUM_THREADS: "1",
    NUMBA_NUM_THREADS: "1",
  };
  const reply = runPeer<{ time: number; first?: number; sum: number }>(
    module,
    here("peers.py"),
    { workload, size, rounds: 100 },
    env,
  );
  if (reply) checkEqual(module, reply.sum, expected);
  return reply;
}

/** Bytes past a cache line's start, for the input and the output: all that `malloc` can give. */
const PLACEMENTS = [0, 16, 32, 48].flatMap((from) => [0, 16, 32, 48].map((to) => [from, to]));

function sweep(side: number): Goal[] {
  const blur = stencil((a: Neighbors) =>
    a.at(0, 1).add(a.at(1, 0)).add(a.at(0, -1)).add(a.at(-1, 0)).mul(0.25),
  );
  const flags = ["-O3", "-march=native", `-DSIDE=${side}`];
  const driver = hasGcc() ? buildDriver([...flags, here("sweep.c")]) : undefined;
  const grid = tensor(numbers(side * side), [side, side]);
  // Both times depend on where the arrays lie in their cache lines, so every placement is timed.
  const placements = PLACEMENTS.map(([from, to]) => {
    const [input, output] = [from, to].map((skip) => tensor(placed(grid.data, skip), grid.shape));
    const own = (): unknown => blur.into(output, input);
    if (!driver) return { ...timeOf({ own }, 15), gcc: NaN };
    driver.bind(input.data, output.data);
    driver.run(1);
    checkEqual("gcc", sumOfSizes(output.data), blur(grid).data);
    return timeOf({ own, gcc: () => driver.run(1) }, 15);
  });
  const own = geometricMean(placements.map((times) => times.own));
  const gcc = geometricMean(placements.map((times) => times.gcc)) || undefined;
  const worst = Math.max(...placements.map((times) => times.own / times.gcc)) || undefined;
  const firstCall = (): number =>
    Number(execFileSync(process.execPath, [here("first-call.mjs"), String(side)]));
  const first = median(Array.from({ length: 9 }, firstCall));
  const numba = peer("numba", "sweep", side, blur(grid).data);
  const name = `five-point sweep, ${side}²`;
  rows.push(
    [name, own, "gcc -O3 -march=native", gcc],
    [name, own, "numba", numba?.time],
    [`${name}, first call`, first, "numba", numba?.first],
  );
  return [
    { what: `${name}, over gcc`, measured: over(own, gcc), atMost: 1.15 },
    { what: `${name}, the same at the worst placement`, measured: worst, atMost: 1.15 },
    { what: `${name}, faster than numba by`, measured: over(numba?.time, own), atLeast: 1 },
    {
      what: `${name}, first call sooner than numba's by`,
      measured: over(numba?.first, first),
      atLeast: 50,
    },
  ];
}

/** Runs a compiled function of one tensor into the program's own output, as the peers' best forms do. */
function prepare(
  input: Tensor,
  fn: (input: Tensor) => Tensor,
): { run(): void; result: ArrayLike<number> } {
  const output = fn(input);
  const target = new Target();
  target.compile(output);
  target.run();
  return { run: () => target.run(), result: target.readArray(output) };
}

function chain(): Goal[] {
  const size = 1_000_000;
  const { run, result } = prepare(tensor(numbers(size)), (x) =>
    sin(x)
      .mul(exp(x.mul(x).mul(-0.5)))
      .add(x.mul(0.25)),
  );
  const { own } = timeOf({ own: run });
  const numpy = peer("numpy", "chain_in_numpy", size, result)?.time;
  const jax = peer("jax", "chain_in_jax", size, result)?.time;
  const name = "chain with sin and exp, a million elements";
  rows.push([name, own, "NumPy", numpy], [name, own, "JAX", jax]);
  return [
    { what: "chain, faster than NumPy by", measured: over(numpy, own), atLeast: 3 },
    { what: "chain, faster than JAX by", measured: over(jax, own), atLeast: 1 },
  ];
}

function matmul(): Goal[] {
  const side = 256;
  const square = (): Tensor => tensor(numbers(side * side), [side, side]);
  const { run, result } = prepare(square(), (a) => a.matmul(square()));
  const { own } = timeOf({ own: run });
  const numpy = peer("numpy", "matmul", side, result)?.time;
  rows.push([`matmul, ${side}²`, own, "NumPy's BLAS", numpy]);
  return [{ what: `matmul, ${side}², over NumPy's BLAS`, measured: over(own, numpy), atMost: 2.5 }];
}

/** The first joint's angle after 48 descent steps toward (x, y). */
function solve(x: Value, y: Value): Value {
  return loop(48, vector([0, 0]), (theta) => {
    const both = theta[0].add(theta[1]);
    const hand = vector([cos(theta[0]), sin(theta[0])])
      .mul(1.8)
      .add(vector([cos(both), sin(both)]).mul(2));
    return theta.sub(grad(vector([x, y]).sub(hand).pow(2).sum(), theta).mul(0.1));
  })[0];
}

function arm(): Goal[] {
  const count = 65_536;
  const xs = new Float64Array(count).map((_, i) => 0.5 + (i % 256) / 256);
  const ys = new Float64Array(count).map((_, i) => 0.5 + i / count);
  const one = jit(solve);
  const works: Record<string, () => Float64Array> = {
    scalar: () => xs.map((x, i) => one(x, ys[i])),
  };
  for (const instructionSet of ["avx2", "avx512"]) {
    try {
      const mapped = vmap(solve, { instructionSet });
      mapped(xs, ys);
      works[instructionSet] = () => mapped(xs, ys);
    } catch (error) {
      console.error((error as Error).message);
    }
  }
  const best = vmap(solve);
  const withThreads = (threads: number) => (): Float64Array => {
    setThreadCount(threads);
    const angles = best(xs, ys);
    setThreadCount(1);
    return angles;
  };
  Object.assign(works, { one: withThreads(1), two: withThreads(2) });
  for (const [name, work] of Object.entries(works))
    checkEqual(name, sumOfSizes(work()), best(xs, ys));
  const { scalar, avx2, avx512, one: alone, two } = timeOf(works, 15);
  const name = "arm solver, 65,536 targets";
  rows.push(
    [`${name}, AVX2`, avx2, "the scalar program in a loop", scalar],
    [`${name}, AVX-512`, avx512, "the same", scalar],
    [`${name}, two threads`, two, "one thread", alone],
  );
  return [
    { what: "vmap on AVX2, faster than scalar by", measured: over(scalar, avx2), atLeast: 3 },
    { what: "vmap on AVX-512, faster than scalar by", measured: over(scalar, avx512), atLeast: 5 },
    { what: "two threads, faster than one by", measured: over(alone, two), atLeast: 1.7 },
  ];
}

setThreadCount(1);
const PARTS = { sweep: () => [256, 1024].flatMap(sweep), chain, arm, matmul };
const chosen = Object.entries(PARTS).filter(
  ([name]) => process.argv.length <= 2 || process.argv.includes(name),
);
const goals = chosen.flatMap(([, measure]) => measure());
printTable("Arrays, µs", ["workload", "patchlab", "peer", "peer's time"], rows);
printGoals("Goals", goals);
