/** `%time` and `%timeit`. */

/** How many times `%timeit` measures, and how long each takes at least, in milliseconds. */
const RUNS = 7;
const SHORTEST_RUN = 50;

/** Gives a function that prints the time since now. */
export function startClock(): () => void {
  const start = performance.now();
  return () => console.log(`Wall time: ${formatTime(performance.now() - start)}`);
}

/** Holds each result, so that the engine cannot leave out the work that makes it. */
const sink: { result?: unknown } = {};

export async function timeit(work: () => unknown, isAsync: boolean): Promise<void> {
  async function measure(loops: number): Promise<number> {
    const start = performance.now();
    if (isAsync) for (let i = 0; i < loops; i++) sink.result = await work();
    else repeat(work, loops);
    return performance.now() - start;
  }
  // The first call may compile, so it says nothing of the rest.
  await measure(1);
  let loops = 1;
  while ((await measure(loops)) < SHORTEST_RUN) loops *= 4;
  const times: number[] = [];
  for (let run = 0; run < RUNS; run++) times.push((await measure(loops)) / loops);
  sink.result = undefined;

  const mean = times.reduce((sum, time) => sum + time) / RUNS;
  const deviation = Math.hypot(...times.map((time) => time - mean)) / Math.sqrt(RUNS);
  const each = `${loops.toLocaleString("en")} ${loops === 1 ? "loop" : "loops"} each`;
  console.log(
    `${formatTime(mean)} ± ${formatTime(deviation)} a loop (mean ± standard deviation of ${RUNS} runs, ${each})`,
  );
}

function repeat(work: () => unknown, loops: number): void {
  for (let i = 0; i < loops; i++) sink.result = work();
}

function formatTime(milliseconds: number): string {
  const units = [
    ["s", 1e3],
    ["ms", 1],
    ["µs", 1e-3],
    ["ns", 1e-6],
  ] as const;
  const rounded = Number(milliseconds.toPrecision(3));
  const [unit, size] = units.find(([, size]) => rounded >= size) ?? units[3];
  return `${Number((rounded / size).toPrecision(3))} ${unit}`;
}
