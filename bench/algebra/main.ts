/** Small matrices under patchlab and under Eigen, which gets the best of its four forms. */
import { existsSync } from "node:fs";
import type { Tensor } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { buildDriver, type Driver, hasGcc } from "../support/addon.js";
import { patchlab } from "../support/library.js";
import { placed } from "../support/placement.js";
import { printGoals, printTable } from "../support/report.js";
import { type Contender, geometricMean, median, milliseconds, race } from "../support/timing.js";
import { type Workload, WORKLOADS } from "./workloads.js";

const EIGEN = "/usr/include/eigen3";
const FORMS = 4;
const LINE = 8;

function buildEigen(): Driver | undefined {
  if (!hasGcc() || !existsSync(EIGEN)) return undefined;
  const list = WORKLOADS.map(({ inEigen }) => `FORMS(${inEigen})`).join(" ");
  // Warnings inside Eigen's own intrinsics are not ours to mend.
  const flags = ["-O3", "-march=native", "-DNDEBUG", "-Wno-error", "-w", "-isystem", EIGEN];
  return buildDriver([
    ...flags,
    `-DWORKLOADS=${list}`,
    packagePath("bench", "algebra", "eigen.cpp"),
    "-lstdc++",
  ]);
}

const onCacheLine = (numbers: number[]): Float64Array => placed(numbers, 0);

const sumOfSizes = (numbers: Iterable<number>): number =>
  [...numbers].reduce((sum, x) => sum + Math.abs(x), 0);

function eigenForms(
  eigen: Driver,
  { inputs, name }: Workload,
  position: number,
  expected: number,
): Contender[] {
  return Array.from({ length: FORMS }, (_, form) => {
    const padded = (numbers: number[]): number[] => [
      ...numbers,
      ...Array<number>(-numbers.length & (LINE - 1)).fill(0),
    ];
    const flat = (rows: number[][]): number[] =>
      form >= 2 ? rows.flat() : rows[0].flatMap((_, j) => rows.map((row) => row[j]));
    const input = onCacheLine([[FORMS * position + form], ...inputs.map(flat)].flatMap(padded));
    const output = onCacheLine(Array<number>(4096).fill(0));
    const contender: Contender = (count) => {
      eigen.bind(input, output);
      eigen.run(count);
    };
    contender(1);
    if (Math.abs(sumOfSizes(output) / expected - 1) < 1e-9) return contender;
    throw new Error(
      `Eigen gives the sum ${sumOfSizes(output)} for ${name}, and patchlab ${expected}.`,
    );
  });
}

function compiled(
  { inputs, trace }: Workload,
  fastMath: boolean,
): { run: Contender; time: number; sum: number } {
  const outputs: Tensor[] = trace(...inputs.map((rows) => patchlab.variable(rows)));
  const target = new patchlab.Target({ fastMath });
  const time = milliseconds(() => target.compile(outputs));
  target.run();
  return {
    run: (count) => target.run(count),
    time,
    sum: sumOfSizes(target.readValue(outputs).flat(2)),
  };
}

const eigen = process.argv.includes("--alone") ? undefined : buildEigen();
const results = WORKLOADS.map((workload, position) => {
  const compileTime = median(Array.from({ length: 15 }, () => compiled(workload, false).time));
  const [exact, fast] = [false, true].map((fastMath) => compiled(workload, fastMath));
  const forms = eigen ? eigenForms(eigen, workload, position, exact.sum) : [];
  const { ours, fastMath, ...others } = race({
    ours: exact.run,
    fastMath: fast.run,
    ...Object.fromEntries(forms.entries()),
  });
  const peer = eigen && Math.min(...Object.values<number>(others));
  return { name: workload.name, compileTime, ours, fastMath, peer };
});

printTable(
  "Small matrices, ns",
  ["workload", "patchlab", "with fastMath", "Eigen", "ratio", "warm compile, ms"],
  results.map(({ name, compileTime, ours, fastMath, peer }) => [
    name,
    ours,
    fastMath,
    peer,
    peer && ours / peer,
    compileTime,
  ]),
);
const ratios = (key: "ours" | "fastMath"): number[] =>
  results.map((result) => result[key] / result.peer!);
printGoals("Against Eigen", [
  { what: "default arithmetic", measured: eigen && geometricMean(ratios("ours")), atMost: 1.2 },
  { what: "its worst workload", measured: eigen && Math.max(...ratios("ours")), atMost: 2 },
  { what: "fastMath", measured: eigen && geometricMean(ratios("fastMath")), atMost: 0.9 },
]);
