/** Random numbers that are a function of a seed and a counter, so a program needs no state for them. */
import type { Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { asInt, type Scalar, toInt, toNode } from "../lang/scalar.js";
import { elementwise } from "../lang/traced.js";
import type { Lifted, Operand } from "../lang/value.js";
import { refuseExtra } from "../lang/arguments.js";

/**
 * A number in [0, 1) that looks random, but is the same for the same `seed` and `counter` on every
 * target and in both precisions. Both are 32-bit whole numbers; a traced float is truncated.
 *
 * ```ts
 * const noise = random(42, arange(1000)); // a thousand numbers
 * ```
 */
export function random<S extends Operand, C extends Operand>(seed: S, counter: C): Lifted<S, C> {
  refuseExtra("random(seed, counter)", arguments, 2);
  if (seed === undefined || counter === undefined) {
    throw new TypeError("random() takes a seed and a counter, as in random(42, i).");
  }
  const draw = (a: Scalar, b: Scalar): Node =>
    apply(Op.random, wholeNumber(a, "seed"), wholeNumber(b, "counter"));
  return elementwise(draw, seed, counter) as Lifted<S, C>;
}

function wholeNumber(given: Scalar, role: string): Node {
  const known = toNode(given).constant;
  if (known === undefined) return toInt(given);
  if ((known | 0) === known) return asInt(known);
  throw new RangeError(
    `The ${role} of random() must be a whole number from −2³¹ to 2³¹ − 1, but got ${known}.`,
  );
}
