import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { python } from "../support/python.js";
import { describeWith, pythonModule } from "../support/tools.js";
import { PRECISIONS } from "./operations.js";

describeWith([pythonModule("jax")], "random against JAX", () => {
  it("gives the very numbers of jax.random.uniform, plain, scalar and packed", () => {
    const seeds = [0, 42, 2 ** 31 - 1];
    const expected = python(
      `import jax
result = [jax.random.uniform(jax.random.key(seed), (100,), "float32") for seed in data]`,
      seeds,
    );
    const counters = [...expected[0].keys()];
    expect(seeds.map((seed) => counters.map((i) => p.random(seed, i)))).toEqual(expected);
    const scalar = seeds.map((seed) => p.random(p.variable.int(seed), p.arange(100)));
    const packed = seeds.map((seed) => p.random(seed, p.tensor(Float64Array.from(counters))));
    for (const [, run] of BACKENDS) {
      for (const precision of PRECISIONS) {
        expect(run([scalar, packed], { precision })).toEqual([expected, expected]);
      }
    }
  });
});

describe("random", () => {
  it("has a range that check knows, and no derivative", () => {
    const x = p.variable(3, { range: [0, 9] });
    expect(p.check(p.log(p.sub(1, p.random(p.variable.int(1), x)))).ok).toBe(true);
    expect(p.evaluate(p.grad(p.random(1, x), x))).toBe(0);
  });

  it("refuses what it would have to truncate", () => {
    expect(() => p.random()).toThrow(/a seed and a counter/);
    expect(() => p.random(0.5, 1)).toThrow(/seed .* whole number .* 0.5/);
    expect(() => p.random(1, p.linspace(0, 1, 3))).toThrow(/counter .* 0.5/);
    expect(() => p.random(2 ** 40, 1)).toThrow(/whole number/);
  });
});
