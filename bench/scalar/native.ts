/** patchlab as a contender: traces and compiles a workload, and times both when warm. */
import { execFileSync } from "node:child_process";
import type { TargetOptions } from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { median, milliseconds, warmUp } from "../support/timing.js";
import type { Prepared } from "./figures.js";
import { patchlab } from "../support/library.js";
import { trace } from "./straight-line.js";
import type { Workload } from "./workloads/index.js";

const WARM_UP_ROUNDS = 30;
const TIMED_ROUNDS = 31;
const NEW_PROCESSES = 5;

export function firstCompileOf({ name }: Workload): number {
  const words = [...process.execArgv, packagePath("bench", "scalar", "first-compile.ts"), name];
  const once = (): number => Number(execFileSync(process.execPath, words, { encoding: "utf8" }));
  return median(Array.from({ length: NEW_PROCESSES }, once));
}

/** Every round traces a new graph and compiles it on a new target, so nothing is reused. */
export function prepareNative(workload: Workload, options: TargetOptions): Prepared {
  const traceTimes: number[] = [];
  const compileTimes: number[] = [];
  for (let round = 0; round < WARM_UP_ROUNDS + TIMED_ROUNDS; round++) {
    let outputs: unknown;
    traceTimes.push(milliseconds(() => ({ outputs } = trace(workload))));
    compileTimes.push(milliseconds(() => new patchlab.Target(options).compile(outputs)));
  }
  const { outputs } = trace(workload);
  const target = new patchlab.Target(options);
  const codeBytes = target.compile(outputs).codeSize;
  const run = (count: number): void => target.run(count);
  if (options.arch === "wasm32") warmUp(run);
  return {
    costs: {
      traceMilliseconds: median(traceTimes.slice(WARM_UP_ROUNDS)),
      compileMilliseconds: median(compileTimes.slice(WARM_UP_ROUNDS)),
      codeBytes,
    },
    run,
    outputs: () => target.readValue(outputs).flat(2),
  };
}
