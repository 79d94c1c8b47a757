/** The hand-written loops as a contender. */
import { type Contender, warmUp } from "../../support/timing.js";
import type { Prepared } from "../figures.js";
import type { Workload } from "../workloads/index.js";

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
  warmUp(run);
  return { costs: {}, run, outputs: () => [...output] };
}
