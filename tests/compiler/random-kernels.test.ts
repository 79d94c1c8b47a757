import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS, interpreted } from "../support/backends.js";
import { RANDOM_KERNELS, randomElementLoop, randomSweep } from "../support/random-kernels.js";

const SEEDS = Array.from({ length: Number(process.env.PATCHLAB_SEEDS ?? 30) }, (_, seed) => seed);

describe.each(Object.entries(RANDOM_KERNELS))("random %s", (_, program) => {
  it.each(["f64", "f32"] as const)("give the interpreter's bits in %s", (precision) => {
    const targets = [
      ...INSTRUCTION_SETS.map((instructionSet) => ({ instructionSet })),
      { arch: "wasm32" as const },
    ];
    for (const seed of SEEDS) {
      const outputs = program(precision === "f64" ? seed : 1000 + seed);
      const expected = interpreted(outputs, { precision });
      for (const target of targets) {
        const where = `seed ${seed}, ${Object.values(target)}`;
        expect(p.evaluate(outputs, { precision, ...target }), where).toEqual(expected);
      }
    }
  });
});

it.each([0, 1, 2, 3, 4, 5])("the stepper follows sweep and loop %i", async (seed) => {
  const outputs = [randomSweep(seed), randomElementLoop(seed)];
  const arch = (["x86_64", "aarch64", "armv7"] as const)[seed % 3];
  const walk = await new p.Target({ arch }).compile(outputs).step({ limit: 1 });
  expect(walk.readValue(outputs)).toEqual(p.evaluate(outputs));
});
