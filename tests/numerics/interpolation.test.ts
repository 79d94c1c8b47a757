import { describe, expect, it } from "vitest";
import { evaluate, grad, interp, linspace, tensor, variable, vmap } from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

describeWith([pythonModule("numpy")], "against NumPy", () => {
  it("linspace gives the same bits", () => {
    const cases = [0, 1, 2, 7, 1500].map((count) => [-0.3, 2.9, count]);
    const expected = python("import numpy\nresult = [numpy.linspace(*c) for c in data]", cases);
    expect(evaluate(cases.map((each) => linspace(...each)))).toEqual(expected);
    expect(evaluate(cases.map(([a, b, n]) => linspace(variable(a), b, n)))).toEqual(expected);
  });

  it("interp agrees on short and long tables, plain and traced", () => {
    const random = seededRandom(5);
    const cases = [1, 2, 5, 32, 33, 64, 1500].map((count) => {
      const xs = randomList(random, count).sort((a, b) => a - b);
      return [[-3, 3, xs[0], xs.at(-1), ...randomList(random, 12)], xs, randomList(random, count)];
    });
    const expected = python("import numpy\nresult = [numpy.interp(*c) for c in data]", cases);
    cases.forEach(([at, xs, ys], k) => {
      expectClose(interp(at, xs, ys), expected[k]);
      expectClose([...vmap((x) => interp(x, xs, ys))(at)], expected[k]);
      const whole = [at, xs, ys].map((list) => tensor(Float64Array.from(list)));
      for (const [, run] of BACKENDS) {
        expectClose(run(interp(variable(at), xs, ys)), expected[k]);
        expectClose(run(interp(...whole)), expected[k]);
      }
    });
  });
});

describe("interp", () => {
  it("has the slope on the right of each point, and slopes in the table", () => {
    const [x, ys] = [variable([-1, 0, 1, 2, 3]), variable([0, 2, 3])];
    expect(evaluate(grad(interp(x, [0, 1, 3], ys).sum(), x))).toEqual([0, 2, 0.5, 0.5, 0]);
    expect(evaluate(grad(interp(2.5, [0, 1, 3], ys), ys))).toEqual([0, 0.25, 0.75]);
  });

  it("makes a step of a repeated x, and keeps NaN", () => {
    expect(interp([0.5, 1, NaN], [0, 1, 1, 2], [0, 0, 5, 5])).toEqual([0, 5, NaN]);
  });

  it("never reads a table that is out of order", () => {
    expect(() => interp(1, [0, 2, 1], [0, 0, 0])).toThrow(/2 is followed by 1/);
    expect(evaluate(interp(1, variable([0, 2, 1]), [0, 0, 0]))).toBeNaN();
    expect(() => interp(1, [0, 1], [0])).toThrow(/2 xs and 1 ys/);
    expect(() => interp(1, [0, 1], [0, 1], -1)).toThrow(/no further argument/);
  });
});
