import { describe, expect, it } from "vitest";
import { evaluate } from "../../src/index.js";
import { INSTRUCTION_SETS, interpreted } from "../support/backends.js";
import { randomGraph } from "../support/random-graph.js";

const SEEDS = Array.from({ length: 150 }, (_, seed) => seed);

describe.each(["f64", "f32"])("random graphs in %s", (precision) => {
  it("give on the interpreter what plain JavaScript gives", () => {
    for (const seed of SEEDS) {
      const { outputs, expected } = randomGraph(seed, { precision });
      expect(interpreted(outputs, { precision }), `seed ${seed}`).toEqual(expected);
    }
  });

  it.each(INSTRUCTION_SETS)("give with %s what plain JavaScript gives", (instructionSet) => {
    for (const seed of SEEDS) {
      const { outputs, expected } = randomGraph(seed, { precision });
      expect(evaluate(outputs, { precision, instructionSet }), `seed ${seed}`).toEqual(expected);
    }
  });
});
