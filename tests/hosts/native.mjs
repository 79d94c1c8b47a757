/** Exercises the addon in whichever Node runs this, and prints what it got. */
import process from "node:process";
import * as p from "../../dist/index.js";

// More programs than the addon keeps pages for, each of which calls a helper.
const sines = Array.from({ length: 50 }, (_, i) => p.evaluate(p.sin(p.variable(i + 0.5))));

const data = Float64Array.from({ length: 200_000 }, (_, i) => i / 1000);
const total = p.jit((x) => p.exp(p.sin(x)).sum());
const totals = [1, 4].map((count) => (p.setThreadCount(count), total(data)));

process.stdout.write(JSON.stringify({ threads: p.threadCount(), sines, totals }));
