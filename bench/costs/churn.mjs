/** Traces, compiles, runs and drops programs without a pause, and prints the memory as JSON. */
import { existsSync, readFileSync } from "node:fs";
import { memoryUsage, stdout } from "node:process";
import { grad, sin, Target, variable } from "patchlab";

const ROUNDS = 20_000;
const QUARTER = ROUNDS / 4;

/** Executable memory that no file backs: patchlab's code and V8's. Only Linux tells. */
function executableBytes() {
  if (!existsSync("/proc/self/maps")) return NaN;
  const ranges = readFileSync("/proc/self/maps", "utf8").matchAll(
    /^(\w+)-(\w+) r-xp \S+ \S+ 0 *$/gm,
  );
  return [...ranges].reduce(
    (sum, [, start, end]) => sum + parseInt(end, 16) - parseInt(start, 16),
    0,
  );
}

const peaks = Array.from({ length: ROUNDS / QUARTER }, () => ({ resident: 0, executable: 0 }));
for (let round = 0; round < ROUNDS; round++) {
  const x = variable(round);
  let y = x;
  for (let i = 0; i < 40; i++)
    y = sin(y)
      .mul(x)
      .add(round + i);
  const target = new Target();
  target.compile(y, grad(y, x));
  target.run();
  if (round % 10 > 0) continue;
  const peak = peaks[Math.floor(round / QUARTER)];
  peak.resident = Math.max(peak.resident, memoryUsage.rss());
  peak.executable = Math.max(peak.executable, executableBytes());
}
stdout.write(JSON.stringify(peaks));
