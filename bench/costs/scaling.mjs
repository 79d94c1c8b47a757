/** Prints the cost of a straight-line program with a given number of operations, as JSON. */
import { argv, resourceUsage, stdout } from "node:process";
import { performance } from "node:perf_hooks";
import { Target, variable } from "patchlab";

/** Euler steps of the Lorenz system, at 14 operations each. */
function trace(operations) {
  let [x, y, z] = variable([1, 1, 1]);
  const [sigma, rho, beta, dt] = variable([10, 28, 8 / 3, 1e-3]);
  for (let step = 0; step < operations / 14; step++) {
    const dx = y.sub(x).mul(sigma);
    const dy = x.mul(rho.sub(z)).sub(y);
    const dz = x.mul(y).sub(z.mul(beta));
    x = x.add(dx.mul(dt));
    y = y.add(dy.mul(dt));
    z = z.add(dz.mul(dt));
  }
  return [x, y, z];
}

function once(operations) {
  const start = performance.now();
  const outputs = trace(operations);
  const traced = performance.now();
  const target = new Target();
  target.compile(outputs);
  target.run();
  return { trace: traced - start, compile: performance.now() - traced };
}

const operations = Number(argv[2]);
once(operations);
const peakBytes = resourceUsage().maxRSS * 1024;
// At every size a batch is the same total work, its collections included. The best batch counts.
const batches = Array.from({ length: 5 }, () => {
  const rounds = Array.from({ length: 2e6 / operations }, () => once(operations));
  const mean = (key) => rounds.reduce((sum, round) => sum + round[key], 0) / rounds.length;
  return { trace: mean("trace"), compile: mean("compile") };
});
const [best] = batches.sort((a, b) => a.trace + a.compile - b.trace - b.compile);
stdout.write(JSON.stringify({ ...best, peakBytes }));
