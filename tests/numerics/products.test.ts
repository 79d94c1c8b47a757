import { expect, it } from "vitest";
import { grad, ones, sin, tensor, variable } from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const SHAPES = [
  "4,2,3 4,3,2",
  "4,2,3 3,2",
  "2,3 4,3,2",
  "4,2,3 3",
  "3 4,3,2",
  "2,1,2,3 3,3,1",
  "3,7,8 3,8,9",
].map((pair) => pair.split(" ").map((shape) => shape.split(",").map(Number)));

describeWith([pythonModule("numpy")], "products of stacks", () => {
  it("agree with NumPy, unrolled and whole, and have the gradient of their sums", () => {
    const random = seededRandom(5);
    const cases = SHAPES.map((pair) =>
      pair.map((shape) => ({ shape, numbers: randomList(random, ones(shape).size) })),
    );
    const expected = python(
      `
import numpy as np
def results(a, b):
    a, b = (np.reshape(x["numbers"], x["shape"]) for x in (a, b))
    units = lambda x: np.eye(x.size).reshape(-1, *x.shape)
    weights = np.cos(a @ b)
    return [a @ b, [np.sum(weights * (u @ b)) for u in units(a)], [np.sum(weights * (a @ u)) for u in units(b)]]
result = [results(*case) for case in data]`,
      cases,
    );
    const forms = [
      ({ numbers, shape }) => tensor(variable(numbers), shape),
      ({ numbers, shape }) => tensor(Float64Array.from(numbers), shape),
    ];
    for (const form of forms) {
      const traced = cases.map((pair) => {
        const [a, b] = pair.map(form);
        const product = a.matmul(b);
        return [product, ...grad(sin(product).sum(), [a, b]).map((slope) => slope.flatten())];
      });
      for (const [, run] of BACKENDS) expectClose(run(traced), expected);
    }
  });
});

it("refuses stacks that do not match, and takes empty ones", () => {
  expect(() => ones(2, 3, 3).matmul(ones(4, 3, 3))).toThrow(/\[2\] and \[4\] do not match/);
  expect(() => ones(2, 3, 3).matmul(ones(2, 4, 3))).toThrow(/Cannot multiply/);
  expect(ones(0, 3, 3).matmul(ones(1, 3, 2)).shape).toEqual([0, 3, 2]);
});
