import { describe, expect, it } from "vitest";
import {
  cholesky,
  det,
  eye,
  grad,
  inverse,
  solve,
  Target,
  Tensor,
  tensor,
  variable,
  Vector,
  vector,
} from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const random = seededRandom(3);
const randomMatrix = (rows, columns = rows) => listOf(rows, () => randomList(random, columns));

describe("small matrices", () => {
  const a = [
    [0, 2],
    [4, 1],
  ];

  it("give results in the form of their arguments", () => {
    expect(solve(a, [2, 5])).toEqual([1, 1]);
    expect(det(a)).toBe(-8);
    expect(
      cholesky([
        [4, 2],
        [2, 10],
      ]),
    ).toEqual([
      [2, 0],
      [1, 3],
    ]);
    expect(solve(a, vector([2, 5]))).toBeInstanceOf(Vector);
    expect(solve(tensor(a), [2, 5])).toBeInstanceOf(Vector);
    expect(solve(a, tensor([2, 5]))).toBeInstanceOf(Tensor);
    expect(inverse(tensor(a))).toBeInstanceOf(Tensor);
    expect(inverse([variable(a[0]), vector(a[1])]).map(Array.isArray)).toEqual([true, true]);
  });

  it("choose their pivots anew at every run", () => {
    const matrix = variable([
      [1, 0],
      [0, 1],
    ]);
    const x = solve(matrix, [1, 2]);
    const target = new Target();
    target.compile(x);
    target.writeValue(matrix, [
      [1e-20, 1],
      [1, 1],
    ]);
    target.run();
    expectClose(target.readValue(x), [1, 1]);
  });

  it("refuse wrong shapes, and name them", () => {
    expect(() =>
      inverse([
        [1, 2, 3],
        [4, 5, 6],
      ]),
    ).toThrow(/square matrix, but got 2 × 3/);
    expect(() => solve(a, [1, 2, 3])).toThrow(/needs 2 rows, but it has 3/);
    expect(() => det([[1, 2], [3]])).toThrow(/row 1 has 1/);
    expect(() => det([1, 2])).toThrow(/Expected a matrix/);
    expect(() => det(eye(2001))).toThrow(/at most 2000, but got 2001 × 2001/);
  });
});

describe.each(BACKENDS)("singular matrices on %s", (_, run) => {
  it.each([2, 3, 4, 6])(
    "have a determinant whose gradient is the cofactors, at size %i",
    (size) => {
      const rows = randomMatrix(size).map((row) => row.with(0, 0));
      const matrix = variable(rows);
      const cofactor = (i, j) =>
        (-1) ** (i + j) * det(rows.toSpliced(i, 1).map((row) => row.toSpliced(j, 1)));
      expectClose(run(det(matrix)), 0, 0);
      expectClose(
        run(grad(det(matrix), matrix)),
        listOf(size, (i) => listOf(size, (j) => cofactor(i, j))),
      );
    },
  );

  it("have determinant 0 at any size, no solution and no Cholesky factor", () => {
    const ones = variable(listOf(8, () => Array(8).fill(1)));
    expectClose(run(det(ones)), 0, 0);
    expect(
      run(
        solve(
          ones,
          listOf(8, (i) => i),
        ),
      ).some(Number.isFinite),
    ).toBe(false);
    expect(
      run(
        cholesky(
          variable([
            [1, 2],
            [2, 1],
          ]),
        ),
      )[1][1],
    ).toBeNaN();
  });
});

describeWith([pythonModule("numpy")], "small matrices against NumPy", () => {
  it("agree in value, and with the closed forms of two derivatives", () => {
    const cases = [1, 2, 3, 4, 5, 6, 7, 12].map((n) => [
      randomMatrix(n),
      randomList(random, n),
      randomMatrix(n, 2),
    ]);
    const expected = python(
      `
import numpy as np
from numpy.linalg import cholesky, det, inv, solve
def results(a, b, c):
    a = np.array(a)
    x, back = solve(a, b), inv(a)
    return [x, solve(a, c), back, det(a), cholesky(a @ a.T), det(a) * back.T,
            -np.outer(back[0], x), 2 * back[0, 0] ** 2 * x[0]]
result = [results(*case) for case in data]`,
      cases,
    );
    const traced = cases.map((inputs) => {
      const [a, b, c] = inputs.map((x) => variable(x));
      const x = solve(a, b);
      const slopes = grad(x[0], a);
      return [
        x,
        solve(a, c),
        inverse(a),
        det(a),
        cholesky(a.matmul(a.T)),
        grad(det(a), a),
        slopes,
        grad(slopes.at(0, 0), a).at(0, 0),
      ];
    });
    for (const [, run] of BACKENDS) expectClose(run(traced), expected, 1e-9);
  });
});
