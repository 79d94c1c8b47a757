import { describe, expect, it } from "vitest";
import { evaluate, grad, jvp, Target } from "../../src/index.js";
import { INSTRUCTION_SETS, interpreted } from "../support/backends.js";
import { expectClose } from "../support/numbers.js";
import { randomArrayProgram } from "../support/random-arrays.js";

const SEEDS = Array.from({ length: Number(process.env.PATCHLAB_SEEDS ?? 50) }, (_, seed) => seed);

function outputsOf(seed, whole) {
  const { inputs, last, other, loss } = randomArrayProgram(seed, { whole });
  return [last, other, grad(loss, inputs), jvp(last, inputs, inputs)];
}

describe("random programs on whole arrays, with their derivatives", () => {
  it.each(["f64", "f32"])("give the interpreter's bits in every family, in %s", (precision) => {
    for (const seed of SEEDS) {
      const outputs = outputsOf(seed, true);
      const expected = interpreted(outputs, { precision });
      for (const instructionSet of INSTRUCTION_SETS) {
        expect(
          evaluate(outputs, { precision, instructionSet }),
          `seed ${seed}, ${instructionSet}`,
        ).toEqual(expected);
      }
      expect(evaluate(outputs, { precision, arch: "wasm32" }), `seed ${seed}`).toEqual(expected);
    }
  });

  it("give what the same programs give unrolled", () => {
    for (const seed of SEEDS)
      expectClose(evaluate(outputsOf(seed, true)), evaluate(outputsOf(seed, false)), 1e-9);
  });

  it("have gradients that agree with finite differences", () => {
    for (const seed of SEEDS) {
      const { inputs, loss } = randomArrayProgram(seed);
      const target = new Target();
      target.compile(loss);
      const start = evaluate(inputs);
      const lossAt = (factor) => {
        target.writeValue(
          inputs,
          start.map((x) => (Array.isArray(x) ? x.map((e) => e * factor) : x * factor)),
        );
        target.run();
        return target.readValue(loss);
      };
      const gradient = evaluate(grad(loss, inputs)).flat();
      const slope = start.flat().reduce((sum, x, i) => sum + x * gradient[i], 0);
      expectClose(slope, (lossAt(1 + 1e-7) - lossAt(1 - 1e-7)) / 2e-7, 1e-5);
    }
  });
});
