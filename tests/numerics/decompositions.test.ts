import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { interpreted } from "../support/backends.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";
import {
  identity,
  input,
  product,
  randomMatrix,
  scaled,
  transposed,
  withEigenvalues,
  withSingularValues,
} from "./matrices.js";

const random = seededRandom(6);
const SHAPES = [
  [1, 1],
  [1, 3],
  [3, 1],
  [2, 2],
  [3, 3],
  [6, 7],
  [9, 4],
  [13, 13],
  [70, 3],
  [14, 21],
];
const SIZES = [1, 2, 3, 6, 13, 24];

/** Random, ill-conditioned, of half rank, with repeated values, all ones and all zeros. */
function kindsOf(rows, columns) {
  const count = Math.min(rows, columns);
  const spectrum = (value) => withSingularValues(random, rows, columns, listOf(count, value));
  return [
    randomMatrix(random, rows, columns),
    spectrum((k) => 1e-10 ** (k / count)),
    spectrum((k) => (k % 2 ? 0 : k + 1)),
    spectrum(() => 2),
    listOf(rows, () => Array(columns).fill(1)),
    listOf(rows, () => Array(columns).fill(0)),
  ];
}

const largest = (a) => Math.max(1e-300, ...[a].flat(2).map(Math.abs));
const expectNear = (actual, expected, tolerance) =>
  expectClose(actual, expected, tolerance, largest(expected));
const expectOrthonormal = (q, tolerance = 1e-13) =>
  expectClose(product(transposed(q), q), identity(q[0].length), tolerance);
const timesDiagonal = (a, values) => a.map((row) => row.map((x, j) => x * values[j]));

describe.each(SHAPES)("a %i × %i matrix of any rank", (rows, columns) => {
  it("is the product of its QR factors and of its SVD, at any scale", () => {
    const kinds = kindsOf(rows, columns);
    for (const a of [...kinds, scaled(kinds[0], 1e200), scaled(kinds[0], 1e-200)]) {
      const { q, r } = p.qr(a);
      expectOrthonormal(q);
      expectNear(product(q, r), a, 1e-13);
      expect(r.every((row, i) => row[i] >= 0 && row.slice(0, i).every((x) => x === 0))).toBe(true);
      const { u, s, v } = p.svd(a);
      [u, v].forEach((factor) => expectOrthonormal(factor));
      expectNear(product(timesDiagonal(u, s), transposed(v)), a, 1e-13);
      expect(s).toEqual(s.toSorted((x, y) => y - x));
    }
  });

  it.each([NaN, Infinity])("gives NaN if it holds %d", (bad) => {
    const a = randomMatrix(random, rows, columns);
    a[0][0] = bad;
    for (const result of [...Object.values(p.svd(a)), p.pinv(a)])
      expect(result.flat().every(Number.isNaN)).toBe(true);
    expect(p.qr(a).r[0][0]).toBeNaN();
  });
});

describe.each(SIZES)("a symmetric matrix of size %i", (size) => {
  it("has the eigenvalues that it was made from, and orthonormal vectors", () => {
    const spectra = [(k) => k - size / 2, (k) => (k % 2 ? 1 : -1), (k) => 0.1 ** k, () => 0];
    for (const spectrum of spectra.map((value) => listOf(size, value))) {
      const a = withEigenvalues(random, spectrum);
      const { values, vectors } = p.eigh(a);
      expectNear(
        values,
        spectrum.toSorted((x, y) => x - y),
        1e-13,
      );
      expectOrthonormal(vectors);
      expectNear(product(timesDiagonal(vectors, values), transposed(vectors)), a, 2e-13);
    }
  });

  it("gives NaN if it holds NaN", () => {
    const a = identity(size);
    a[size - 1][0] = NaN;
    const results = [p.eigh(a).values, p.expm(a), p.det(a), p.cholesky(a).at(-1).at(-1)];
    expect(results.flat(2).every(Number.isNaN)).toBe(true);
    expect(p.solve(a, Array(size).fill(1)).at(-1)).toBeNaN();
  });
});

it("keeps the small singular values of graded columns, and both rates of a stiff exponential", () => {
  expectClose(
    p.svd([
      [1, 1e-20],
      [1, -1e-20],
    ]).s,
    [Math.SQRT2, Math.SQRT2 * 1e-20],
    1e-15,
    0,
  );
  const [[slow, coupling], [, fast]] = p.expm([
    [-1, 1e8],
    [0, -300],
  ]);
  const [one, other] = [Math.exp(-1), Math.exp(-300)];
  expectClose([slow, coupling, fast], [one, (1e8 * (one - other)) / 299, other], 1e-12, 0);
  expect(p.expm([[-1e30]])).toEqual([[NaN]]);
});

it("gives results in the form of the arguments", () => {
  const a = randomMatrix(random, 3, 2);
  const { u, s } = p.svd(p.variable(a));
  expect([u, s].map((x) => x.constructor)).toEqual([p.Tensor, p.Vector]);
  expect(p.svd(a.map((row) => p.variable(row))).s[0]).toBeInstanceOf(p.Value);
  expect(p.evaluate(p.svd(p.tensor(a)))).toEqual(p.svd(a));
  expect(p.lstsq(p.tensor(a), [1, 2, 3])).toBeInstanceOf(p.Vector);
  expect(p.lstsq(a, Float64Array.of(1, 2, 3))).toEqual(p.lstsq(a, [1, 2, 3]));
  expect(() => p.svd(a, { full: true })).toThrow(/takes no further argument/);
  expect(() => p.eigh(a)).toThrow(/square matrix, but got 3 × 2/);
  expect(() => p.pinv(p.zeros(0, 3))).toThrow(/at least one entry/);
  expect(() => p.qr(p.ones(2, 2, 2))).toThrow(/Expected a matrix/);
});

describe.each([3, 13])("at size %i", (size) => {
  const a = randomMatrix(random, size);
  const everything = (m) => [p.svd(m), p.qr(m), p.eigh(m), p.expm(m), p.inverse(m), p.det(m)];

  it("f32 has the same results, to its own precision", () => {
    const traced = everything(input(a));
    expectClose(p.evaluate(traced, { precision: "f32" }), p.evaluate(traced), 2e-3);
    const flat = input(
      withSingularValues(
        random,
        size,
        size,
        listOf(size, (k) => +(k > 0)),
      ),
    );
    expectClose(p.evaluate(p.pinv(flat), { precision: "f32" }), p.evaluate(flat.T), 1e-5);
  });

  it("the interpreter and WebAssembly have the same bits", () => {
    const traced = size > 3 ? [p.inverse(input(a)), p.qr(input(a))] : everything(input(a));
    expect(interpreted(traced)).toEqual(p.evaluate(traced));
    expect(p.evaluate(traced, { arch: "wasm32" })).toEqual(p.evaluate(traced));
  });
});

it("runs across lanes, each with its own number of sweeps", () => {
  const smallest = (x) =>
    p.svd([
      [1, x, 0],
      [0, 1, x],
      [x, 0, 1],
    ]).s[2];
  const xs = listOf(19, (i) => i / 4 - 2);
  expect([...p.vmap(smallest)(xs)]).toEqual(xs.map(smallest));
});

describeWith([pythonModule("scipy")], "against NumPy and SciPy", () => {
  it("singular values, pseudo-inverses and least squares agree", () => {
    const cases = SHAPES.flatMap(([rows, columns]) =>
      kindsOf(rows, columns).map((a) => [a, randomList(random, rows)]),
    );
    const expected = python(
      `
import numpy as np
result = [[np.linalg.svd(a)[1], np.linalg.pinv(np.array(a, float), rtol=None), np.linalg.lstsq(a, b)[0]] for a, b in data]`,
      cases,
    );
    cases.forEach(([a, b], k) => {
      const [s, inverse, x] = expected[k];
      const condition = s[0] * largest(inverse);
      expectNear(p.svd(a).s, s, 1e-14);
      expectNear(p.pinv(a), inverse, 1e-13 * Math.max(1, condition));
      expectNear(p.lstsq(a, b), x, 1e-13 * Math.max(1, condition));
    });
  });

  it("square matrices agree, unrolled and in loops", () => {
    const cases = [...SIZES, 16, 260].flatMap((size) => {
      const graded = listOf(size, (k) => 1e-6 ** (k / size));
      const kinds = [randomMatrix(random, size)];
      if (size < 100) kinds.push(withSingularValues(random, size, size, graded));
      return kinds.map((a) => [size < 100 ? a : scaled(a, 0.1), randomList(random, size)]);
    });
    const expected = python(
      `
import numpy as np, scipy.linalg as sl
def results(a, b):
    a = np.array(a)
    spd = a @ a.T + np.eye(len(a))
    return [np.linalg.solve(a, b), np.linalg.inv(a), np.linalg.det(a), sl.expm(a), spd,
            np.linalg.cholesky(spd), np.linalg.eigvalsh(spd), np.linalg.cond(a)]
result = [results(*case) for case in data]`,
      cases,
    );
    cases.forEach(([a, b], k) => {
      const [x, inverse, det, exponential, positive, factor, values, condition] = expected[k];
      const rowsOf = (matrix) => [matrix[0], matrix.at(-1)];
      expectNear(p.solve(a, b), x, 1e-14 * condition);
      expectNear(rowsOf(p.inverse(a)), rowsOf(inverse), 1e-14 * condition);
      expectNear(p.det(a), det, 1e-13 * condition);
      expectNear(rowsOf(p.expm(a)), rowsOf(exponential), 1e-12);
      expectNear(rowsOf(p.cholesky(positive)), rowsOf(factor), 1e-13);
      if (a.length < 100) expectNear(p.eigh(positive).values, values, 1e-14);
    });
  });
});
