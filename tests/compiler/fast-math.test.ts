import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { randomArrayProgram } from "../support/random-arrays.js";
import { seededRandom } from "../support/random.js";

/** Sums, products and scalings of values near 1, so that regrouping changes only the last bits. */
function tameGraph(seed) {
  const random = seededRandom(seed);
  const pool = listOf(6, () => p.variable(random.between(-2, 2)));
  const pick = () => pool.at(-1 - random.below(Math.min(pool.length, random.pick([2, 8]))));
  const number = () => random.pick([2, -2, 0.5, 3, -1, random.between(0.2, 2)]);
  const operations = [
    () => pick().add(pick()),
    () => pick().sub(pick()),
    () => pick().mul(pick()),
    () => pick().neg(),
    () => pick().mul(number()),
    () => pick().div(number()),
    () => p.sub(number(), pick()),
    () => pick().div(p.abs(pool[random.below(2)]).add(1)),
    () => p.sin(pick()),
    () =>
      p
        .vector(listOf(20, pick))
        .dot(p.vector(listOf(20, pick)))
        .div(20),
  ];
  for (let i = 0; i < 60; i++) {
    const value = random.pick(operations)();
    if (Math.abs(p.evaluate(value)) < 4) pool.push(value);
  }
  return [pool.at(-1), pick(), p.grad(pool.at(-1), pool.slice(0, 6))];
}

/** The arithmetic instructions of a program, in order. */
function arithmeticOf(outputs, instructionSet = "avx2") {
  const { stencils } = new p.Target({ arch: "x86_64", instructionSet, fastMath: true }).compile(
    outputs,
  ).compiled.assembly;
  return stencils
    .map(({ name }) => name.split("_")[0])
    .filter((name) => !["load", "store", "move", "finish"].includes(name));
}

describe("fastMath", () => {
  it("changes only the last bits of random graphs, in every family", () => {
    for (let seed = 0; seed < 80; seed++) {
      const outputs = tameGraph(seed);
      const expected = p.evaluate(outputs);
      for (const instructionSet of INSTRUCTION_SETS) {
        expectClose(
          p.evaluate(outputs, { fastMath: true, instructionSet }),
          expected,
          1e-10,
          1,
          `seed ${seed}`,
        );
      }
    }
  });

  it("changes only the last bits of loops and arrays", () => {
    for (let seed = 0; seed < 40; seed++) {
      const { last, loss, inputs } = randomArrayProgram(seed);
      const outputs = [last, p.grad(loss, inputs)];
      expectClose(
        p.evaluate(outputs, { fastMath: true }),
        p.evaluate(outputs),
        1e-9,
        1,
        `seed ${seed}`,
      );
    }
  });

  const [x, y, z] = p.variable([0.1, 0.2, 0.3]);

  it("regroups constants", () => {
    const line = x.mul(3).mul(2).add(1).add(4);
    expect(arithmeticOf(line)).toEqual(["madd"]);
    expect(arithmeticOf(line, "sse2")).toEqual(["mul", "add"]);
  });

  it("takes a common factor out of a sum", () => {
    const sum = x.add(1).mul(y).add(x.add(2).mul(y)).add(z.mul(y));
    expect(arithmeticOf(sum).sort()).toEqual(["add", "madd", "mul"]);
    expectClose(p.evaluate(sum, { fastMath: true }), 0.7);
  });

  it("divides once by a divisor that is used often", () => {
    expect(arithmeticOf([x.div(z), y.div(z), x.div(3)]).sort()).toEqual([
      "div",
      "mul",
      "mul",
      "mul",
    ]);
  });

  it("does not merge constants into one that overflows", () => {
    const tiny = p.variable(1e-300);
    expectClose(p.evaluate(tiny.mul(1e90).mul(1e90).mul(1e90).mul(1e90), { fastMath: true }), 1e60);
  });

  it("leaves ints, bools and the branch not taken alone", () => {
    const n = p.variable.int(-7);
    const outputs = [n.mul(3).add(1), x.lt(y), p.iif(x.gt(1), p.sqrt(x.neg()).mul(2), 5)];
    expect(p.evaluate(outputs, { fastMath: true })).toEqual([-20, true, 5]);
  });
});
