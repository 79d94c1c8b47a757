/** Arithmetic and derivatives that other tools have got wrong. */
import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose } from "../support/numbers.js";

const { grad, iif, variable } = p;

describe.each(BACKENDS)("on %s", (_, run) => {
  /** The value and the first two derivatives, with either zero as 0. */
  function orders(f, at) {
    const x = variable(at);
    const y = f(x);
    return run([y, grad(y, x), grad(grad(y, x), x)]).map((value) => value + 0);
  }

  it("-x has derivative -1", () => {
    expect(orders(p.neg, 3)).toEqual([-3, -1, 0]);
  });

  it("sigmoid has the right derivative", () => {
    expectClose(orders(p.sigmoid, 2)[1], 0.10499358540350652, 3e-16, 0);
  });

  it("the gradient of atan2 has its operands in order", () => {
    const [y, x] = [variable(1), variable(2)];
    expect(run(grad(p.atan2(y, x), [y, x]))).toEqual([0.4, -0.2]);
  });

  it("a number on the left of a tensor or a vector stays on the left", () => {
    const rows = [
      [1, 2],
      [4, 5],
    ];
    const expected = [
      [
        [9, 8],
        [6, 5],
      ],
      [
        [10, 5],
        [2.5, 2],
      ],
      [
        [2, 4],
        [16, 32],
      ],
      [
        [0, 1],
        [3, 2],
      ],
    ];
    const all = (t) => [p.sub(10, t), p.div(10, t), p.pow(2, t), p.rem(7, t)];
    expect(run(all(variable(rows)))).toEqual(expected);
    expect(run(all(variable(rows[1])))).toEqual(expected.map((matrix) => matrix[1]));
  });

  it("an infinity in the branch not taken reaches no derivative", () => {
    expect(orders((x) => iif(x.gt(0), p.div(1, x), 5), 0)).toEqual([5, 0, 0]);
    expect(orders((x) => iif(x.le(0), x.mul(x), p.log(x)), 0)).toEqual([0, 0, 2]);
    expect(orders((x) => iif(x.lt(9), p.exp(x), x), 1000)).toEqual([1000, 1, 0]);
  });

  it.each(["sqrt", "log", "log10", "asin", "acos"])("nor does a NaN from %s", (name) => {
    expect(orders((x) => iif(x.gt(0), p[name](x), 0), -3)).toEqual([0, 0, 0]);
    expect(orders((x) => iif(x.gt(0), p.tanh(p[name](x)).mul(x), x.pow(2)), -3)).toEqual([
      9, -6, 2,
    ]);
  });

  it.each([
    ["constant", (n) => n],
    ["traced", variable],
  ])("powers with a %s exponent are right at 0", (_, exponent) => {
    expect(orders((x) => x.pow(exponent(0)), 0)).toEqual([1, 0, 0]);
    expect(orders((x) => x.pow(exponent(1)), 0)).toEqual([0, 1, 0]);
    expect(orders((x) => x.pow(exponent(1.875)), 0)).toEqual([0, 0, Infinity]);
    expect(orders((x) => x.pow(exponent(2)), 0)).toEqual([0, 0, 2]);
    expect(orders((y) => p.pow(exponent(0), y), 2)).toEqual([0, 0, 0]);
  });

  it("powers of a negative base have derivatives in the base", () => {
    expect(orders((x) => x.pow(variable(5)), -2)).toEqual([-32, 80, -160]);
  });

  it("x - x and x / x are not folded", () => {
    const [x, huge, zero] = [variable(3), variable(Infinity), variable(0)];
    expect(run([x.sub(x).div(x.sub(x)), huge.sub(huge), zero.div(zero)])).toEqual([NaN, NaN, NaN]);
  });

  it("a constant 0 is structural", () => {
    expect(run([variable(NaN).mul(0), variable(-0).add(0)])).toEqual([0, -0]);
  });

  it("a variable that the result ignores has gradient 0", () => {
    const [x, unused] = [variable(3), variable([1, 2])];
    expect(run(grad(x.mul(x), [x, unused]))).toEqual([6, [0, 0]]);
  });

  it("kinks have derivative 0, and a singularity is infinite", () => {
    const origin = variable([0, 0]);
    expect([p.abs, p.relu, p.sqrt].map((f) => orders(f, 0)[1])).toEqual([0, 0, Infinity]);
    expect(run(grad(origin.magnitude(), origin))).toEqual([0, 0]);
  });

  it.each(["minimum", "maximum", "clamp", "sign", "mod", "rem"])(
    "%s agrees with finite differences away from its kinks",
    (name) => {
      const f = (xs) => p.mul(p[name](...xs), xs[0]);
      const step = 1e-6;
      for (const all of [
        [0.3, -1.1, 2.3],
        [-2.9, -1.3, 0.7],
        [5.3, 0.7, 1.9],
        [-7.1, 2.2, 3.1],
      ]) {
        const point = all.slice(0, p[name].length);
        const moved = (k, by) => f(point.with(k, point[k] + by));
        const differences = point.map((_, k) => (moved(k, step) - moved(k, -step)) / (2 * step));
        const xs = point.map((x) => variable(x));
        expectClose(run(grad(f(xs), xs)), differences, 1e-7);
      }
    },
  );

  it("int division by 0, and of the smallest int by -1, have defined values", () => {
    const [seven, zero, smallest, minusOne] = [7, 0, -(2 ** 31), -1].map((n) => variable.int(n));
    const divisions = (a, b) => [p.floorDiv(a, b), p.rem(a, b), p.mod(a, b), p.div(a, b)];
    expect(run(divisions(seven, zero))).toEqual([0, 0, 0, Infinity]);
    expect(run(divisions(smallest, minusOne))).toEqual([-(2 ** 31), 0, 0, 2 ** 31]);
  });
});

describe("an error names both shapes", () => {
  it("when writeValue gets the wrong length", () => {
    const v = variable([1, 2, 3]);
    const target = new p.Target();
    target.compile(v.sum());
    expect(() => target.writeValue(v, [4, 5])).toThrow(/\[3\].*\[2\]|\[2\].*\[3\]/);
    expect(target.readValue(v)).toEqual([1, 2, 3]);
  });

  it("when vectors of different lengths are added", () => {
    expect(() => variable([1, 2, 3]).add(variable([4, 5]))).toThrow(/\[3\].*\[2\]/);
  });
});
