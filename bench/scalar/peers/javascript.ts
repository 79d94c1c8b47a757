/** The hand-written loops as a contender. */
import type { Contender } from "../../support/timing.js";
import type { Prepared } from "../figures.js";
import type { Workload } from "../workloads/index.js";

/** V8 optimises on another thread, which a busy machine may keep waiting. */
const WARM_UP_MILLISECONDS = 500;

/** A loop with source of its own, so that V8 specialises it to this one function. */
function repeating(once: () => void, name: string): Contender {
  const source = `return function ${name}(count) { for (let i = 0; i < count; i++) once(); }`;
  return new Function("once", source)(once) as Contender;
}

export function prepareJavaScript(
  { name, inputs, byHand }: Workload,
  outputCount: number,
): Prepared {
  const output = new Float64Array(outputCount);
  const arrays = inputs.map((numbers) => Float64Array.from(numbers));
  const run = repeating(byHand(output, arrays), name);
  const end = performance.now() + WARM_UP_MILLISECONDS;
  while (performance.now() < end) run(10);
  return { costs: {}, run, outputs: () => [...output] };
}
