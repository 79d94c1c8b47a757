/** Prints how many milliseconds the first compile in a process takes, for the workload that is named. */
import { patchlab } from "../support/library.js";
import { milliseconds } from "../support/timing.js";
import { trace } from "./straight-line.js";
import { WORKLOADS } from "./workloads/index.js";

const { outputs } = trace(WORKLOADS.find(({ name }) => name === process.argv[2])!);
console.log(milliseconds(() => new patchlab.Target().compile(outputs)));
