import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS, interpreted } from "../support/backends.js";
import { randomGraph } from "../support/random-graph.js";
import { interpretedFunction, nativeFunction, PRECISIONS, TRANSCENDENTAL } from "./operations.js";

const SEEDS = Array.from({ length: 60 }, (_, seed) => 1000 + seed);

/** Rows for the operation table. Their plain form runs the one operation on a back end. */
function callsOn(ready, precision) {
  // A constant operand would be folded, or make products of a power, and round differently.
  const lift = (x) => (typeof x === "number" ? p.variable(x) : x);
  const row = (operation, plain = ready(operation, { precision })) => [
    "f".repeat(operation.length),
    "f",
    (...operands) => operation(...operands.map(lift)),
    plain,
  ];
  // The sine and cosine of one angle share a call.
  const [sin, cos] = [p.sin, p.cos].map((operation) => ready(operation, { precision }));
  const both = row(
    (a) => p.sin(a).sub(p.cos(a)),
    (a) => sin(a) - cos(a),
  );
  return [...Object.values(TRANSCENDENTAL).map((operation) => row(operation)), both, both, both];
}

describe.each(PRECISIONS)("random graphs with calls in %s", (precision) => {
  it("give on the interpreter what its operations give one by one", () => {
    const extra = callsOn(interpretedFunction, precision);
    for (const seed of SEEDS) {
      const { outputs, expected } = randomGraph(seed, { precision, extra });
      expect(interpreted(outputs, { precision }), `seed ${seed}`).toEqual(expected);
    }
  });

  it.each(INSTRUCTION_SETS)("keep every live value across the calls with %s", (instructionSet) => {
    const extra = callsOn(nativeFunction, precision);
    for (const seed of SEEDS) {
      const { outputs, expected } = randomGraph(seed, { precision, extra });
      expect(p.evaluate(outputs, { precision, instructionSet }), `seed ${seed}`).toEqual(expected);
    }
  });
});
