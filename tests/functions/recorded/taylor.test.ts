import { describe, expect, it } from "vitest";
import { TaylorSweep } from "../../../src/autodiff/taylor.js";
import { constant } from "../../../src/graph/node.js";
import { Order } from "../../../src/graph/order.js";
import * as p from "../../../src/index.js";
import { adfun, independent } from "../../../src/tape.js";
import { interpreted } from "../../support/backends.js";
import { expectClose, listOf } from "../../support/numbers.js";
import { python } from "../../support/python.js";
import { describeWith, pythonModule } from "../../support/tools.js";

/** The coefficients of fn(x + t), up to an order. */
function series(fn, x, order) {
  const ax = independent([x]);
  const f = adfun(ax, [fn(ax[0])]);
  return listOf(order + 1, (k) => f.forward(k, [[x, 1][k] ?? 0])[0]);
}

const factorial = (n) => (n < 2 ? 1 : n * factorial(n - 1));

describe("Taylor coefficients", () => {
  it("of exp, sin and tan are right to order 12", () => {
    expectClose(
      series(p.exp, 0, 12),
      listOf(13, (k) => 1 / factorial(k)),
      1e-15,
      0,
    );
    expectClose(
      series(p.sin, 0, 12),
      listOf(13, (k) => [0, 1, 0, -1][k % 4] / factorial(k)),
      1e-15,
      0,
    );
    const tangentNumbers = [0, 1, 0, 2, 0, 16, 0, 272, 0, 7936, 0, 353792, 0];
    expectClose(
      series(p.tan, 0, 12),
      tangentNumbers.map((n, k) => n / factorial(k)),
      1e-15,
      0,
    );
  });

  it("reach order 60", () => {
    const fibonacci = series((x) => x.div(p.sub(1, x).sub(x.mul(x))), 0, 60);
    expect(fibonacci[60]).toBe(1_548_008_755_920);
  });

  it("cost the square of the order", () => {
    const cost = (order) => {
      const x = p.variable(1);
      const sweep = new TaylorSweep([p.exp(p.tan(x)).node], [x.node], () => constant(0.5));
      return new Order(sweep.coefficients(order)).nodes.length;
    };
    expect(cost(80) / cost(40)).toBeLessThan(4.1);
  });

  it("of a power exist at a base of 0", () => {
    expectClose(
      series((x) => x.pow(5), 0, 6),
      [0, 0, 0, 0, 0, 1, 0],
      0,
    );
    expectClose(
      series((x) => x.pow(p.variable(2)), 0, 4),
      [0, 0, 1, 0, 0],
      0,
    );
    expect(series((x) => x.pow(2.5), 0, 3)).toEqual([0, 0, 0, Infinity]);
    expectClose(
      series((x) => p.pow(0, x), 2, 2),
      [0, 0, 0],
      0,
    );
  });

  it("do not see the branch that is not taken", () => {
    const ax = independent([-3]);
    const f = adfun(ax, [p.iif(ax[0].gt(0), p.sqrt(ax[0]), ax[0].pow(3))]);
    expect([f.forward(1, [1]), f.forward(2, [0]), f.reverse(3, [1])]).toEqual([[27], [-9], [3]]);
  });

  it("stay accurate where tanh and sigmoid level off", () => {
    expectClose(series(p.tanh, 30, 2).slice(1), [4 * Math.exp(-60), -4 * Math.exp(-60)], 1e-14, 0);
    expectClose(series(p.sigmoid, 50, 1)[1], Math.exp(-50), 1e-14, 0);
  });
});

describeWith([pythonModule("mpmath")], "Taylor sweeps against mpmath", () => {
  const unary = "sqrt exp log log10 sin cos tan asin acos atan sinh cosh tanh".split(" ");
  const cases = [
    ...unary.map((name) => [`${name}(a)`, (a) => p[name](a)]),
    ["1 / (1 + exp(-a))", (a) => p.sigmoid(a)],
    ["-a * b + a / b - b", (a, b) => a.neg().mul(b).add(a.div(b)).sub(b)],
    ..."asinh atanh expm1 log1p erf".split(" ").map((name) => [`${name}(a)`, (a) => p[name](a)]),
    ["log(a, 2) + acosh(-b)", (a, b) => p.log2(a).add(p.acosh(b.neg()))],
    ["hypot(a, b)", p.hypot],
    ["atan2(a, b)", p.atan2],
    ["a ** b", p.pow],
    ["a ** 2.5 + 3 ** a", (a) => a.pow(2.5).add(p.pow(3, a))],
    ["b ** 7 + b ** -3", (_, b) => b.pow(7).add(b.pow(-3))],
    ["b + 3 * a", (a, b) => b.rem(a)],
    ["b + 4 * a", (a, b) => p.mod(b, a)],
    ["-b * b * a", (a, b) => p.abs(b).mul(p.minimum(a, b)).mul(p.maximum(a, b))],
    ["2 * a + b", (a, b) => p.floor(b).mul(p.sign(b)).mul(a).add(p.ceil(a).toInt().mul(b))],
    ["2.5 * a ** 1.5 * b", (a, b) => p.grad(p.iif(a.gt(0), a.pow(2.5).mul(b), 0), a)],
  ];
  const ORDER = 8;
  const curve = listOf(ORDER + 1, (k) => (k === 0 ? [0.4, -1.3] : [0.5 / k, (-1) ** k * 0.3]));

  it("agree forward and in reverse, to order 8, along a curve", () => {
    const expected = python(
      `
from mpmath import *
mp.dps = 60
formulas, curve = data
def coefficients(formula, da=0, db=0):
    def along(t):
        a, b = (polyval([mpf(x[i]) for x in reversed(curve)], t) for i in (0, 1))
        return eval(formula, globals(), {"a": a + da, "b": b + db})
    return taylor(along, 0, len(curve) - 1)
def results(formula, h=mpf(10) ** -25):
    base, by_a, by_b = (coefficients(formula, *d) for d in [(0, 0), (h, 0), (0, h)])
    return [[[y], [(u - y) / h, (v - y) / h]] for y, u, v in zip(base, by_a, by_b)]
result = [results(formula) for formula in formulas]`,
      [cases.map(([formula]) => formula), curve],
    );
    cases.forEach(([formula, fn], i) => {
      const ax = independent([1, 1]);
      const f = adfun(ax, [fn(...ax)]);
      const sweep = (lift) => curve.map((x, k) => [f.forward(k, lift(x)), f.reverse(k + 1, [1])]);
      expectClose(
        sweep((x) => x),
        expected[i],
        1e-11,
        1e-3,
        formula,
      );
      expectClose(interpreted(sweep(p.variable)), expected[i], 1e-11, 1e-3, formula);
    });
  });
});
