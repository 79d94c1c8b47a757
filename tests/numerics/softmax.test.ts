import { describe, expect, it } from "vitest";
import { evaluate, grad, hessian, logsumexp, softmax, tensor, variable } from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

describe.each(BACKENDS)("softmax and logsumexp on %s", (_, run) => {
  it("neither overflow nor lose small terms, and take −∞ as a mask", () => {
    expect(run(softmax(variable([1000, 1000, -Infinity])))).toEqual([0.5, 0.5, 0]);
    expectClose(run(logsumexp(variable([0, -40]))), Math.exp(-40), 1e-15, 0);
    const edges = [
      [-Infinity, -Infinity],
      [Infinity, 1],
      [NaN, 1],
    ];
    expect(run(logsumexp(variable(edges), 1))).toEqual([-Infinity, Infinity, NaN]);
  });

  it("are smooth at a tie, and beside a mask", () => {
    const x = variable([3, 3, -Infinity]);
    expectClose(run(grad(logsumexp(x), x)), [0.5, 0.5, 0]);
    expectClose(run(hessian(logsumexp(x), x)), [
      [0.25, -0.25, 0],
      [-0.25, 0.25, 0],
      [0, 0, 0],
    ]);
  });
});

it("gives numbers for numbers, and refuses what it would ignore", () => {
  expect(
    [
      [1, 1],
      [2, 2],
    ].map(softmax),
  ).toEqual([
    [0.5, 0.5],
    [0.5, 0.5],
  ]);
  expectClose(logsumexp([0, 0]), Math.LN2);
  expect(() => logsumexp(tensor([1]), 0, { keepdims: true })).toThrow(/"keepdims"/);
  expect(() => softmax([])).toThrow(/at least one element/);
});

describeWith([pythonModule("mpmath")], "against mpmath", () => {
  it.each([2, 5, 40])("rows of %i are accurate, unrolled and whole", (length) => {
    const random = seededRandom(length);
    const rows = listOf(24, (i) => listOf(length, () => random.between(-i, 2 + i * i)));
    const whole = tensor(Float64Array.from(rows.flat()), [rows.length, length]);
    const results = [variable(rows), whole].map((x) =>
      evaluate([softmax(x, 1), logsumexp(x.T, 0)]),
    );
    const [weights, sums] = python(
      `
import math, mpmath as mp
mp.mp.prec = 120
ulps = lambda got, exact: float(abs(got - exact) / math.ulp(float(exact)))
totals = [mp.fsum(map(mp.exp, row)) for row in data["rows"]]
result = [max(ulps(w, mp.exp(x) / total) for weights, _ in data["results"]
              for row, own, total in zip(data["rows"], weights, totals) for x, w in zip(row, own)),
          max(ulps(s, mp.log(total)) for _, sums in data["results"] for s, total in zip(sums, totals))]`,
      { rows, results },
    );
    expect(weights).toBeLessThanOrEqual(2);
    expect(sums).toBeLessThanOrEqual(2);
  });
});
