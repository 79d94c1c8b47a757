/** Branches, updates in place and reductions, beside C and NumPy. All run on one thread. */
import type { Value } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { buildDriver, hasGcc } from "../support/addon.js";
import { patchlab } from "../support/library.js";
import { runPeer } from "../support/python.js";
import { type Cell, printTable } from "../support/report.js";
import { type Contender, race } from "../support/timing.js";

const { cond, loop, setThreadCount, sin, state, Target, tensor, variable, zeros } = patchlab;
const here = (name: string): string => packagePath("bench", "control", name);

function running(...outputs: unknown[]): Contender {
  const target = new Target();
  target.compile(...outputs);
  return (count) => target.run(count);
}

/** A step of steps.c. Like ours, it is called once a run, and keeps its state in memory. */
function inC(definitions: string[], stateSize: number): Record<string, Contender> {
  if (!hasGcc()) return {};
  const driver = buildDriver([...definitions.map((x) => `-D${x}`), here("steps.c"), "-lm"]);
  const arrays = [Float64Array.of(0.5, 0), new Float64Array(stateSize)] as const;
  return {
    c(count) {
      driver.bind(...arrays);
      driver.run(count);
    },
  };
}

const rows: Cell[][] = [];
function compare(name: string, ours: Contender, peers: Record<string, Contender>): void {
  const times: Record<string, number> = race({ ours, ...peers });
  rows.push([name, times.ours, "gcc -O2", times.c, times.c && times.ours / times.c]);
}

const sample = variable(0.5);
const mode = variable.int(0);
const cheap = (): Value => sample.mul(2);
const dear = (): Value => loop(10_000, sample, (x) => sin(x));
compare("a product", running(cheap()), inC(["PRODUCT"], 1));
compare(
  "the same, beside a branch not taken",
  running(cond(mode.eq(1), dear, cheap)),
  inC(["BRANCH"], 1),
);

for (const length of [100, 10_000, 1_000_000]) {
  const [line, head] = [state(zeros(length)), state.int(0)];
  line.update(line.with(head, sample));
  head.update(head.add(1).rem(length));
  const name = `a step of a delay line of ${length.toLocaleString("en-US")}`;
  compare(name, running(line.at(head)), inC([`LENGTH=${length}`], length + 2));
}

setThreadCount(1);
const size = 1_000_000;
const { ours } = race({
  ours: running(tensor(new Float64Array(size).map((_, i) => Math.sin(i))).max()),
});
const numpy = runPeer<number>("numpy", here("peers.py"), { size });
rows.push(["max of a million elements", ours, "NumPy", numpy, numpy && ours / numpy]);

printTable("Control flow, ns", ["workload", "patchlab", "peer", "peer's time", "ratio"], rows);
