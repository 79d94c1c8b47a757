import { beforeAll, describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { adfun, independent } from "../../src/tape.js";
import { expectClose, listOf } from "../support/numbers.js";
import { askPython } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";
import {
  identity,
  input,
  randomMatrix,
  scaled,
  withEigenvalues,
  withSingularValues,
} from "./matrices.js";

const random = seededRandom(7);

function weigh(given) {
  const x = p.tensor(given);
  return x.mul(p.cos(p.arange(x.size).add(1)).reshape(x.shape)).sum();
}

/** One number from all of a function's results, which does not depend on the signs of vectors. */
const SCORES = {
  solve: (a) => weigh(p.solve(a, p.sin(a[0]))),
  inverse: (a) => weigh(p.inverse(a)),
  det: p.det,
  cholesky: (a) => weigh(p.cholesky(a)),
  qr: (a, { q, r } = p.qr(a)) => weigh(q).add(weigh(r)),
  svd: (a, { u, s, v } = p.svd(a)) =>
    weigh(s)
      .add(weigh(u.mul(u)))
      .add(weigh(u.matmul(v.T))),
  eigh: (a, { values, vectors } = p.eigh(a)) => weigh(values).add(weigh(vectors.mul(vectors))),
  pinv: (a) => weigh(p.pinv(a)),
  lstsq: (a) => weigh(p.lstsq(a, p.sin(a.slice(null, 0)))),
  expm: (a) => weigh(p.expm(a)),
};

/** Zeros and ties where the first pivots would be. */
const awkward = (size) =>
  identity(size).map((_, i) =>
    listOf(size, (j) => +(j === (i + 1) % size) - 0.5 * +(j === (i + 2) % size)),
  );

const CASES = [
  ...["solve", "inverse", "det"].flatMap((name) => [
    [name, "zero pivots", awkward(5)],
    [name, "large", awkward(13)],
  ]),
  ["cholesky", "small", withEigenvalues(random, [1, 1, 1e-3])],
  [
    "cholesky",
    "large",
    withEigenvalues(
      random,
      listOf(13, (k) => k + 1),
    ),
  ],
  ...["qr", "svd", "lstsq"].flatMap((name) => [
    [name, "wide", randomMatrix(random, 2, 4)],
    [name, "large and tall", randomMatrix(random, 15, 13)],
  ]),
  ["svd", "1 × 1", [[-2]]],
  ["svd", "ill-conditioned", withSingularValues(random, 3, 3, [1, 1e-2, 1e-4])],
  ["eigh", "small", withEigenvalues(random, [-1, 0, 2])],
  [
    "eigh",
    "large",
    withEigenvalues(
      random,
      listOf(13, (k) => k - 4),
    ),
  ],
  ["pinv", "repeated values", withSingularValues(random, 4, 3, [2, 2, 2])],
  ["pinv", "rank-deficient", withSingularValues(random, 3, 4, [2, 1, 0])],
  ["lstsq", "rank-deficient", withSingularValues(random, 50, 3, [1, 1, 0])],
  ["expm", "repeated values", scaled(identity(3), 2)],
  ["expm", "large", randomMatrix(random, 13)],
].map(([name, kind, a]) => ({
  name,
  kind,
  a,
  direction: randomMatrix(random, a.length, a[0].length),
}));

const inner = (a, b) => a.flat().reduce((sum, x, k) => sum + x * b.flat()[k], 0);

describeWith([pythonModule("jax")], "against JAX", () => {
  let expected;
  beforeAll(() => {
    expected = askPython([packagePath("tests", "numerics", "matrix_oracle.py")], CASES);
  }, 300_000);

  it.each(CASES.map((each, k) => ({ ...each, k })))(
    "$name, $kind: both modes and second order",
    ({ name, a, direction, k }) => {
      const [x, d] = [input(a), input(direction)];
      const score = SCORES[name](x);
      const slopes = p.grad(score, x);
      const [gradient, bend] = expected[k];
      const traced = [slopes, p.jvp(score, x, d), p.jvp(slopes, x, d), p.vjp(slopes, x, d)];
      const results = p.evaluate(traced);
      // At a deficient rank the rule is no gradient off the surface of that rank, so its Jacobian is not symmetric.
      const wanted = [gradient, inner(gradient, direction), bend, bend];
      const count = CASES[k].kind === "rank-deficient" ? 3 : 4;
      expectClose(results.slice(0, count), wanted.slice(0, count), 1e-8);
    },
  );
});

/** A derivative of a determinant in entries of different rows: those rows become unit vectors. */
function exactly(a, entries) {
  const rows = a.map((row) => row.map(BigInt));
  for (const [i, j] of entries) rows[i] = rows[i].map((_, column) => BigInt(column === j));
  // Bareiss's elimination, in which every division is exact.
  let [sign, previous] = [1n, 1n];
  for (let k = 0; k < rows.length; k++) {
    const found = rows.findIndex((row, i) => i >= k && row[k] !== 0n);
    if (found < 0) return 0;
    if (found !== k) [rows[k], rows[found], sign] = [rows[found], rows[k], -sign];
    for (let i = k + 1; i < rows.length; i++)
      rows[i] = rows[i].map((x, j, row) => (x * rows[k][k] - row[k] * rows[k][j]) / previous);
    previous = rows[k][k];
  }
  return Number(sign * previous);
}

describe("the determinant", () => {
  const nested = (m, entries) => entries.reduce((y, [i, j]) => p.grad(y, m).at(i, j), p.det(m));

  it("has its second derivative where a pivot is only rounding error", () => {
    const m = p.variable([
      [4, 2, 5, 5],
      [-2, 0, -4, -3],
      [-7, -6, -5, 8],
      [-2, 0, -4, -8],
    ]);
    expectClose(
      p.evaluate(
        nested(m, [
          [0, 0],
          [1, 1],
        ]),
      ),
      72,
    );
  });

  it.each([4, 5, 7, 16])("has three exact derivatives at every rank, at size %i", (size) => {
    const entries = [
      [0, 1],
      [2, 0],
      [1, 3],
    ];
    const orders = p.jit((m) => [1, 2, 3].map((order) => nested(m, entries.slice(0, order))));
    for (const lost of [0, 1, 2, 3, 4, size]) {
      const whole = (rows, columns) =>
        listOf(rows, () => listOf(columns, () => random.below(3) - 1));
      const [left, right] = [whole(size, size - lost), whole(size, size - lost)];
      const a = left.map((u) => right.map((v) => u.reduce((sum, x, k) => sum + x * v[k], 0)));
      const wanted = [1, 2, 3].map((order) => exactly(a, entries.slice(0, order)));
      const scale = p.svd(a).s.reduce((all, s) => all * Math.max(1, s), 1);
      expectClose(orders(a), wanted, 1e-11, scale);
    }
  });

  it("has them in a recording too, as large systems have theirs", () => {
    const singular = [4, 2, 5, 5, -2, 0, -4, -3, -7, -6, -5, 8, -2, 0, -4, -8];
    const recorded = (numbers, f) => {
      const x = independent(numbers);
      const size = Math.sqrt(numbers.length);
      return adfun(x, [f(p.tensor([...x], [size, size]))]);
    };
    expectClose(recorded(singular, p.det).hessian(singular, [1])[0][5], 72);
    const a = awkward(13);
    const [slopes] = recorded(a.flat(), SCORES.solve).jacobian(a.flat());
    expectClose(slopes, p.evaluate(p.grad(SCORES.solve, p.tensor(a))).flat());
  });

  it("has no finite and wrong fourth derivative at zero", () => {
    const m = p.variable(scaled(identity(4), 0));
    expect(
      Number.isFinite(
        p.evaluate(
          nested(
            m,
            listOf(4, (k) => [k, k]),
          ),
        ),
      ),
    ).toBe(false);
  });
});

describe.each([3, 13])("repeated values, at size %i", (size) => {
  const spectrum = listOf(size, (k) => (k < size - 1 ? 1 : 3));
  const a = withEigenvalues(random, spectrum);
  const slope = (f) => {
    const x = input(a);
    return p.evaluate([p.grad(f(x), x), p.jvp(f(x), x, x.mul(x))]);
  };

  it("leave a symmetric function of them its derivative", () => {
    const wanted = slope((x) => x.mul(x).sum());
    expectClose(
      slope((x) => p.svd(x).s.squaredMagnitude()),
      wanted,
    );
    expectClose(
      slope((x) => p.eigh(x).values.squaredMagnitude()),
      wanted,
    );
  });

  it("leave the vector of a single value its derivative", () => {
    const ofEigh = slope((x) => weigh(p.eigh(x).vectors.slice(null, -1).pow(2)));
    const ofSvd = slope((x) => weigh(p.svd(x.add(x.T)).v.slice(null, 0).pow(2)));
    expectClose(ofSvd, ofEigh);
    expect(Math.abs(ofEigh[1])).toBeGreaterThan(1e-6);
  });

  it("give NaN, and no wrong number, through their own vectors", () => {
    const [gradient, along] = slope((x) => {
      const { values, vectors } = p.eigh(x);
      return weigh(vectors.mul(values).matmul(vectors.T));
    });
    expect([gradient[0][0], along]).toEqual([NaN, NaN]);
  });
});
