/** The costs around a program: start-up, a call, a growing graph, and a long life. */
import { execFileSync } from "node:child_process";
import { getHeapStatistics } from "node:v8";
import type { Value } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { patchlab } from "../support/library.js";
import { buildAddon, hasGcc } from "../support/addon.js";
import { type Goal, printGoals, printTable } from "../support/report.js";
import { type Contender, geometricMean, median, milliseconds, race } from "../support/timing.js";

const MEGABYTE = 1e6;
/** Settings such as NODE_EXTRA_CA_CERTS slow every start, which would flatter the ratio. */
const PLAIN_ENVIRONMENT = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !name.startsWith("NODE_")),
);

const here = (name: string): string => packagePath("bench", "costs", name);
const node = (...args: string[]): string =>
  execFileSync(process.execPath, args, { encoding: "utf8", env: PLAIN_ENVIRONMENT });

function startUp(): Goal[] {
  const rounds = Array.from({ length: 31 }, () => [
    milliseconds(() => node("-e", "0")),
    milliseconds(() => node(here("first-run.mjs"))),
  ]);
  const [bare, full] = [0, 1].map((k) => median(rounds.map((round) => round[k])));
  printTable("A new process, ms", ["node -e 0", "import, compile and run"], [[bare, full]]);
  return [];
}

/** From the median change of the heap over several tries. A collection shows as a change too. */
function bytesPerCall(contender: Contender): number {
  const count = 100_000;
  const growths = Array.from({ length: 9 }, () => {
    const before = getHeapStatistics().used_heap_size;
    contender(count);
    return getHeapStatistics().used_heap_size - before;
  });
  return Math.round(median(growths.map(Math.abs)) / count);
}

function calls(): Goal[] {
  const nothing = hasGcc() ? buildAddon<() => void>([here("empty.c")]) : undefined;
  const target = new patchlab.Target();
  target.compile(patchlab.variable(1).add(patchlab.variable(2)));
  const add = patchlab.jit((x: Value, y: Value) => x.add(y));
  const sink = new Float64Array(1);
  const contenders: Record<string, Contender> = {
    run(count) {
      for (let i = 0; i < count; i++) target.run();
    },
    jit(count) {
      for (let i = 0; i < count; i++) sink[0] = add(i + 0.5, 0.25);
    },
  };
  if (nothing) {
    contenders.empty = (count) => {
      for (let i = 0; i < count; i++) nothing();
    };
  }
  const { empty, run, jit } = race(contenders, { rounds: 100, duration: 1 });
  printTable("One call, ns", ["empty Node-API call", "run()", "jit(x, y)"], [[empty, run, jit]]);
  return [
    { what: "run(), over an empty Node-API call", measured: empty && run / empty, atMost: 1.5 },
    { what: "a two-argument jit call, over the same", measured: empty && jit / empty, atMost: 3 },
    { what: "allocated by run()", measured: bytesPerCall(contenders.run), atMost: 0, unit: " B" },
    {
      what: "allocated by a jit call",
      measured: bytesPerCall(contenders.jit),
      atMost: 0,
      unit: " B",
    },
  ];
}

function scaling(): Goal[] {
  const rows = [1e3, 1e4, 1e5, 1e6].map((operations) => ({
    operations,
    ...(JSON.parse(node(here("scaling.mjs"), String(operations))) as Record<
      "trace" | "compile" | "peakBytes",
      number
    >),
  }));
  printTable(
    "A growing program",
    ["operations", "trace, ms", "compile and run, ms", "peak memory, MB"],
    rows.map((row) => [row.operations, row.trace, row.compile, row.peakBytes / MEGABYTE]),
  );
  const totals = rows.map((row) => row.trace + row.compile);
  const steps = totals.slice(1).map((total, i) => total / totals[i]);
  return [
    {
      what: "time for ten times the operations, geometric mean",
      measured: geometricMean(steps),
      atMost: 13,
    },
    { what: "the same, at the worst step", measured: Math.max(...steps), atMost: 13 },
    {
      what: "peak memory at a million operations",
      measured: rows.at(-1)!.peakBytes / MEGABYTE,
      atMost: 400,
      unit: " MB",
    },
  ];
}

function churn(): Goal[] {
  const peaks = JSON.parse(node(here("churn.mjs"))) as Record<"resident" | "executable", number>[];
  const keys = ["resident", "executable"] as const;
  printTable(
    "Peak memory in each quarter of 20,000 programs, MB",
    ["", "first", "second", "third", "fourth"],
    keys.map((key) => [key, ...peaks.map((peak) => peak[key] / MEGABYTE)]),
  );
  return keys.map((key) => ({
    what: `${key} memory, second half over first`,
    measured:
      Math.max(peaks[2][key], peaks[3][key]) / Math.max(peaks[0][key], peaks[1][key]) || undefined,
    atMost: 1.1,
  }));
}

const PARTS = { startUp, calls, scaling, churn };
const chosen = Object.entries(PARTS).filter(
  ([name]) => process.argv.length <= 2 || process.argv.includes(name),
);
printGoals(
  "Goals",
  chosen.flatMap(([, measure]) => measure()),
);
