/** The hand-written loops as a contender. */
import type { Prepared } from "../figures.js";
import type { Workload } from "../workloads/index.js";

/** V8 optimises on another thread, which a busy machine may keep waiting. */
const WARM_UP_MILLISECONDS = 500;

export function prepareJavaScript({ inputs, byHand }: Workload, outputCount: number): Prepared {
  const arrays = inputs.map((numbers) => Float64Array.from(numbers));
  const output = new Float64Array(outputCount);
  const end = performance.now() + WARM_UP_MILLISECONDS;
  while (performance.now() < end) byHand(output, arrays);
  return {
    costs: {},
    run(count) {
      for (let i = 0; i < count; i++) byHand(output, arrays);
    },
    outputs: () => [...output],
  };
}
