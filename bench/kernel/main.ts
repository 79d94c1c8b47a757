/** The kernel beside tslab: start-up, a warm cell, a long notebook, and a loop on top-level variables. */
import { createRequire } from "node:module";
import { kernelArguments } from "../../kernel/client/kernelspec.js";
import { printGoals, printTable } from "../support/report.js";
import { median } from "../support/timing.js";
import { Probe } from "./probe.js";

const LAUNCHES = 5;
const CELLS = 500;
/** A cell's time is the median of those this near to it. */
const REACH = 2;

const TSLAB = createRequire(import.meta.url).resolve("tslab/bin/tslab");
const KERNELS = {
  patchlab: (file: string) => kernelArguments().map((x) => (x === "{connection_file}" ? file : x)),
  tslab: (file: string) => [process.execPath, TSLAB, "kernel", "--config-path", file],
};
type Name = keyof typeof KERNELS;

interface Start {
  readonly info: number;
  readonly result: number;
}

const PLAIN = "const first: number = 6 * 7; console.log(first)";
/** patchlab loads Node's declarations when a cell first needs them; this one does. */
const WITH_NODE = 'import { cpus } from "os"; console.log(cpus().length)';

/** tslab sometimes loses a reply, when it sends on a busy socket. That measurement starts again. */
async function patiently<T>(measure: () => Promise<T>, tries = 4): Promise<T> {
  try {
    return await measure();
  } catch (error) {
    if (tries === 1 || !/bin.tslab .* did not answer/.test((error as Error).message)) throw error;
    return patiently(measure, tries - 1);
  }
}

async function start(name: Name, code: string): Promise<Start> {
  const probe = new Probe();
  await probe.launch(KERNELS[name]);
  try {
    await probe.time("kernel_info_request");
    const info = probe.age;
    await probe.execute(code);
    return { info, result: probe.age };
  } finally {
    await probe.close();
  }
}

/** Each cell declares a function and a value, and uses the cell before it. */
function cell(n: number): string {
  const before = n === 1 ? "0" : `value${n - 1}`;
  return `function step${n}(x: number) { return { next: x + ${n} }; }
    const value${n} = step${n}(${before}).next; value${n}`;
}

const LOOP = "let total = 0; for (let i = 0; i < 1e7; i++) total += i * 0.5; total";

/** The kernels take turns, so that both meet the same load. */
async function runNotebook(): Promise<Record<Name, { cells: number[]; loop: number }>> {
  const runs = { patchlab: { cells: [0], loop: 0 }, tslab: { cells: [0], loop: 0 } };
  const probes = { patchlab: new Probe(), tslab: new Probe() };
  const names = Object.keys(probes) as Name[];
  try {
    for (const name of names) await probes[name].launch(KERNELS[name]);
    for (const name of names) await probes[name].execute(WITH_NODE);
    for (let n = 1; n <= CELLS + REACH; n++) {
      for (const name of names) {
        // Work that a kernel leaves until after its reply would delay the next request: count it.
        const time = await probes[name].execute(cell(n));
        runs[name].cells[n] = time + (await probes[name].time("is_complete_request", { code: "" }));
      }
    }
    for (const name of names) runs[name].loop = await probes[name].execute(LOOP);
    return runs;
  } finally {
    for (const name of names) await probes[name].close();
  }
}

const notebook = await patiently(runNotebook);
const LAUNCHERS = {
  patchlab: () => start("patchlab", PLAIN),
  tslab: () => start("tslab", PLAIN),
  "patchlab with Node": () => start("patchlab", WITH_NODE),
  "tslab with Node": () => start("tslab", WITH_NODE),
};
const starts: ({ name: string } & Start)[] = [];
for (let i = 0; i < LAUNCHES; i++) {
  for (const [name, launch] of Object.entries(LAUNCHERS))
    starts.push({ name, ...(await patiently(launch)) });
}

const startTime = (name: keyof typeof LAUNCHERS, what: keyof Start): number =>
  median(starts.filter((times) => times.name === name).map((times) => times[what]));
const near = (name: Name, n: number): number =>
  median(notebook[name].cells.slice(n - REACH, n + REACH + 1));
const warm = (name: Name): number => median(notebook[name].cells.slice(10, 50));
const both = (measure: (name: Name) => number): number[] => [measure("patchlab"), measure("tslab")];
const ratio = (measure: (name: Name) => number): number => measure("patchlab") / measure("tslab");

printTable(
  "Kernel, ms",
  ["what", "patchlab", "tslab"],
  [
    ["launch to kernel_info", ...both((name) => startTime(name, "info"))],
    ["launch to first result", ...both((name) => startTime(name, "result"))],
    ["the same, importing from Node", ...both((name) => startTime(`${name} with Node`, "result"))],
    ["cell 5", ...both((name) => near(name, 5))],
    ["a warm cell (10 to 49)", ...both(warm)],
    [`cell ${CELLS}`, ...both((name) => near(name, CELLS))],
    ["ten million updates of a top-level variable", ...both((name) => notebook[name].loop)],
  ],
);
printGoals("Kernel goals", [
  { what: "kernel_info, to tslab's", measured: ratio((n) => startTime(n, "info")), atMost: 0.333 },
  { what: "first result, to tslab's", measured: ratio((n) => startTime(n, "result")), atMost: 1 },
  { what: "a warm cell, to tslab's", measured: ratio(warm), atMost: 1.5 },
  {
    what: `cell ${CELLS}, to cell 5`,
    measured: near("patchlab", CELLS) / near("patchlab", 5),
    atMost: 2,
  },
]);
