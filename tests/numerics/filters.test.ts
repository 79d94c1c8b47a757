import { describe, expect, it } from "vitest";
import { argsort, grad, mean, median, sort, tensor, variable, vector } from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";

/** JavaScript's own sort is stable. */
function stableOrder(xs) {
  const compare = (a, b) => Number.isNaN(a) - Number.isNaN(b) || (a > b) - (a < b);
  return [...xs.keys()].sort((i, j) => compare(xs[i], xs[j]));
}

describe.each(BACKENDS)("filters on %s", (_, run) => {
  it("are stable and right with ties, at every length", () => {
    const random = seededRandom(4);
    for (let length = 1; length <= 35; length++) {
      const xs = listOf(length, () => random.below(5));
      const order = stableOrder(xs);
      const sorted = order.map((i) => xs[i]);
      const middle = (sorted[(length - 1) >> 1] + sorted[length >> 1]) / 2;
      const v = variable(xs);
      expect(run([argsort(v), sort(v), median(v)])).toEqual([order, sorted, middle]);
    }
  });

  it("put NaN last, after infinity", () => {
    const xs = [NaN, Infinity, 1, NaN, -Infinity, Infinity];
    expect(run(argsort(variable(xs)))).toEqual(stableOrder(xs));
    expect(run(sort(variable(xs)))).toEqual([-Infinity, 1, Infinity, Infinity, NaN, NaN]);
    expect(run(median(variable([1, 2, 3, 4, NaN])))).toBeNaN();
  });

  it("differentiate", () => {
    const v = variable([5, 1, 3, 9]);
    expectClose(run(grad(median(v), v)), [0.5, 0, 0.5, 0]);
    expectClose(run(grad(mean(v), v)), [0.25, 0.25, 0.25, 0.25]);
    const tied = variable([2, 2]);
    expectClose(run(grad(median(tied), tied)), [0.5, 0.5]);
  });

  it("take ints and tensors", () => {
    const ints = vector([7, 2, 4].map((n) => variable.int(n)));
    expect(run([median(ints), argsort(ints)])).toEqual([4, [1, 2, 0]]);
    expect(run(median(tensor(new Float64Array([3, 1, 2]))))).toBe(2);
    const square = variable([
      [9, 1],
      [2, 4],
    ]);
    expect(run([mean(square), median(square)])).toEqual([4, 3]);
  });
});

it("filters give numbers for numbers", () => {
  expect([mean([1, 2, 6]), median([4, 1, 2, 9]), argsort([3, 1, 1])]).toEqual([3, 3, [1, 2, 0]]);
  expect(sort(new Float64Array([2, 1]))).toEqual([1, 2]);
  expect(argsort([])).toEqual([]);
  expect(() => median([])).toThrow(/no median/);
  expect(() => sort(variable(Array(9000).fill(0)))).toThrow(/At most 8192 values/);
});
