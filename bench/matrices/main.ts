/** Linear algebra under patchlab and under NumPy and SciPy, all on one thread. */
import type { Tensor } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { patchlab } from "../support/library.js";
import { runPeer } from "../support/python.js";
import { type Cell, printGoals, printTable } from "../support/report.js";
import { median, milliseconds, race } from "../support/timing.js";

const { eigh, expm, inverse, qr, random, setThreadCount, solve, svd, Target, tensor } = patchlab;

/** The first result is the one that is compared with the peer's. */
const WORKS: Record<string, (a: Tensor, b: Tensor) => Tensor[]> = {
  solve: (a, b) => [solve(a, b)],
  inverse: (a) => [inverse(a)],
  qr: (a) => Object.values(qr(a)),
  svd: (a) => Object.values(svd(a)).map((part) => tensor(part)),
  eigh: (a) => [eigh(a)].flatMap(({ values, vectors }) => [vectors, tensor(values)]),
  expm: (a) => [expm(a)],
};

const CASES: [name: string, size: number][] = [
  ["solve", 100],
  ["solve", 6],
  ["solve", 1000],
  ["svd", 6],
  ...["inverse", "qr", "svd", "eigh", "expm"].map((name): [string, number] => [name, 100]),
];

interface Figures {
  first: number;
  compile: number;
  bytes: number;
  own: number;
  peer: number | undefined;
}

function measure(name: string, size: number): Figures {
  const numbers = (seed: number, length: number): Float64Array =>
    new Float64Array(length).map((_, i) => random(seed, i) - 0.5);
  const [a, b] = [tensor(numbers(1, size * size), [size, size]), tensor(numbers(2, size))];
  const target = new Target();
  let [results, bytes] = [[a], 0];
  const prepare = (): void => {
    results = WORKS[name](a, b);
    bytes = target.compile(results).codeSize;
  };
  const first = milliseconds(prepare);
  const compile = median(Array.from({ length: 9 }, () => milliseconds(prepare)));
  const run = (count: number): void => {
    for (let i = 0; i < count; i++) target.run();
  };
  const own = race({ run }, { rounds: size > 100 ? 5 : 25 }).run / 1000;

  const inherited = Object.entries(process.env).filter(([key]) => !key.startsWith("OPENBLAS_"));
  const reply = runPeer<{ time: number; sum: number }>(
    "scipy",
    packagePath("bench", "matrices", "peers.py"),
    { name, a: [...a.data], b: [...b.data] },
    { ...Object.fromEntries(inherited), OPENBLAS_NUM_THREADS: "1" },
  );
  const sum = [...target.readArray(results[0])].reduce((total, x) => total + Math.abs(x), 0);
  if (reply && !(Math.abs(reply.sum - sum) <= 1e-8 * sum))
    throw new Error(`For ${name}, the peer gives the sum ${reply.sum}, and patchlab ${sum}.`);
  return { first, compile, bytes, own, peer: reply?.time };
}

setThreadCount(1);
const figures = CASES.map(([name, size]) => measure(name, size));
printTable(
  "Linear algebra",
  ["work", "trace and compile, ms", "code, bytes", "run, µs", "NumPy or SciPy, µs"],
  figures.map(({ compile, bytes, own, peer }, k): Cell[] => {
    const [name, size] = CASES[k];
    return [`\`${name}\`, ${size} × ${size}`, compile, bytes, own, peer];
  }),
);
const [{ first, compile, bytes, own, peer }] = figures;
printGoals("A 100 × 100 solve", [
  { what: "trace and compile", measured: compile, atMost: 20, unit: " ms" },
  { what: "the same, as the first in a process", measured: first, atMost: 20, unit: " ms" },
  { what: "code", measured: bytes / 1000, atMost: 20, unit: " KB" },
  { what: "run, over NumPy", measured: peer && own / peer, atMost: 3 },
]);
