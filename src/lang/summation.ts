/** The one order in which unrolled sums and dot products add their terms. */
import { constant, type Node, upcomingId } from "../graph/node.js";
import { add } from "./scalar.js";
import { fresh } from "./traced.js";

/** Enough independent running sums to hide an addition's latency, and few enough for registers. */
const RUNNING_SUMS = 4;

/** Up to this many terms are added from left to right, as one would by hand. */
const SHORT_SUM = 8;

/**
 * The sum of `count` terms. In a long sum, term i goes to running sum i mod 4, and the result is
 * (s0 + s1) + (s2 + s3). Terms are traced as they are needed, which keeps few of them alive.
 */
export function sumOf(count: number, term: (index: number) => Node): Node {
  if (count === 0) return constant(0);
  const oldestId = upcomingId();
  const width = count > SHORT_SUM ? RUNNING_SUMS : 1;
  const sums: Node[] = [];
  for (let i = 0; i < count; i++) {
    sums[i % width] = i < width ? term(i) : add(sums[i % width], term(i));
  }
  return fresh(width === 1 ? sums[0] : add(add(sums[0], sums[1]), add(sums[2], sums[3])), oldestId);
}
