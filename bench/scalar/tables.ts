/** Prints the figures, and how they compare with the goals. */
import { type Cell, type Goal, printGoals, printTable } from "../support/report.js";
import { geometricMean } from "../support/timing.js";
import {
  COPAPY,
  F32,
  F64,
  FAST_MATH,
  type Figures,
  GCC,
  JAVASCRIPT,
  type Row,
  TAIL,
  WASM,
} from "./figures.js";

type Field = keyof Figures;

const TABLES: [Field, string][] = [
  ["runNanoseconds", "Run time, ns, without the call"],
  ["overheadNanoseconds", "Python's overhead on each call, ns"],
  ["medianNanoseconds", "Latency of a single call, median, ns"],
  ["tailNanoseconds", `Latency of a single call, ${(TAIL * 100).toFixed(1)}th percentile, ns`],
  [
    "traceMilliseconds",
    "Trace time, ms (copapy and CasADi replay the operations, derivatives included)",
  ],
  ["compileMilliseconds", "Compile time, ms"],
  ["firstCompileMilliseconds", "The first compile in a process, ms"],
  ["codeBytes", "Code size, bytes"],
];

/** One contender's figure over another's, by workload. Undefined unless both were measured. */
export function ratios(
  rows: Row[],
  field: Field,
  above: string,
  below: string,
): number[] | undefined {
  const all = rows.map(
    ({ figures }) => (figures[above]?.[field] ?? NaN) / (figures[below]?.[field] ?? NaN),
  );
  return all.length === 0 || all.some(Number.isNaN) ? undefined : all;
}

/** The geometric mean of a figure for each row. The sizes of one workload count as one together. */
export function meanOver(rows: Row[], figures: number[]): number {
  const kinds = rows.map(({ description }) => description.replace(/\d+$/, ""));
  const ofKind = (kind: string): number[] => figures.filter((_, i) => kinds[i] === kind);
  return geometricMean([...new Set(kinds)].map((kind) => geometricMean(ofKind(kind))));
}

function meanRatio(rows: Row[], field: Field, above: string, below: string): number | undefined {
  const all = ratios(rows, field, above, below);
  return all && meanOver(rows, all);
}

export function printFigures(rows: Row[]): void {
  printTable(
    "Workloads",
    ["workload", "what", "operations"],
    rows.map(({ workload, description, operations }) => [workload, description, operations]),
  );
  const header = ["", ...rows.map(({ workload }) => workload)];
  const names = Object.keys(rows[0].figures);
  for (const [field, title] of TABLES) {
    const lines = names
      .filter(
        (name) =>
          rows[0].figures[name]?.[field] !== undefined || isListedAsMissing(rows[0], name, field),
      )
      .map((name): Cell[] => [name, ...rows.map(({ figures }) => figures[name]?.[field])]);
    if (lines.length > 0) printTable(title, header, lines);
  }
  const relative = names.flatMap((name): Cell[][] => {
    const all = ratios(rows, "runNanoseconds", name, GCC);
    return all && name !== GCC ? [[name, ...all, meanOver(rows, all)]] : [];
  });
  if (relative.length > 0)
    printTable(`Run time relative to ${GCC}`, [...header, "geometric mean"], relative);
}

function isListedAsMissing({ figures }: Row, name: string, field: Field): boolean {
  return figures[name] === null && (field === "runNanoseconds" || field === "compileMilliseconds");
}

function goalsOf(rows: Row[]): Goal[] {
  const run = (above: string, below: string): number | undefined =>
    meanRatio(rows, "runNanoseconds", above, below);
  const sooner = (peer: string, own: string): number | undefined =>
    meanRatio(rows, "compileMilliseconds", peer, own);
  const each = ratios(rows, "runNanoseconds", F64, GCC);
  return [
    { what: "run time over gcc -O2's", measured: run(F64, GCC), atMost: 0.7 },
    { what: "the same, on the worst workload", measured: each && Math.max(...each), atMost: 1.05 },
    { what: "run time with fastMath over gcc -O2's", measured: run(FAST_MATH, GCC), atMost: 0.7 },
    { what: "f32, faster than copapy's native time by", measured: run(COPAPY, F32), atLeast: 2 },
    { what: "warm WebAssembly's run time over native", measured: run(WASM, F64), atMost: 2 },
    { what: "the same, over the JavaScript loops'", measured: run(WASM, JAVASCRIPT), atMost: 1 },
    { what: "warm compile, faster than gcc -O2 by", measured: sooner(GCC, F64), atLeast: 200 },
    { what: "warm compile, faster than copapy by", measured: sooner(COPAPY, F32), atLeast: 30 },
  ];
}

export function printScalarGoals(rows: Row[]): void {
  printGoals("Goals, as geometric means over the workloads", goalsOf(rows));
}
