/** The precision of the program, which tracing cannot know: it is chosen when a graph is compiled. */
import { loop } from "../lang/loops.js";
import { iif } from "../lang/operators.js";
import type { Value } from "../lang/value.js";

/** One of two numbers, by the precision that the program turns out to run in. */
export function byPrecision(double: number, single: number): Value {
  // Outside a loop, the sum would be folded while tracing, in f64.
  const sum = loop(1, 2 ** -30, (tiny) => tiny.add(1));
  return iif(sum.eq(1), single, double);
}

/** The distance from 1 to the next float. */
export function epsilon(): Value {
  return byPrecision(2 ** -52, 2 ** -23);
}
