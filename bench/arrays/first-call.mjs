/** Prints the microseconds of a stencil's first call in a new process, in which nothing is warm. */
import { performance } from "node:perf_hooks";
import { argv, stdout } from "node:process";
import { setThreadCount, stencil, tensor } from "patchlab";

setThreadCount(1);
const side = Number(argv[2]);
const [grid, next] = [1, 2].map((x) => tensor(new Float64Array(side * side).fill(x), [side, side]));
const blur = stencil((a) => a.at(0, 1).add(a.at(1, 0)).add(a.at(0, -1)).add(a.at(-1, 0)).mul(0.25));
const start = performance.now();
blur.into(next, grid);
stdout.write(String((performance.now() - start) * 1000));
