import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const { evaluate, grad, tensor, variable } = p;
const forms = (numbers, shape) => [
  tensor(variable(numbers), shape),
  variable(tensor(Float64Array.from(numbers), shape)),
];

describeWith([pythonModule("jax")], "reductions and control flow, against JAX", () => {
  const JAX = "import jax; jax.config.update('jax_enable_x64', True); import jax.numpy as np\n";

  it("have its values, gradients and curvature, unrolled and whole", () => {
    const shape = [3, 4, 2];
    const numbers = randomList(seededRandom(1), 24);
    const cases = ["max", "min", "argmax", "argmin", "norm", "variance", "cumsum"].flatMap((name) =>
      [null, 0, 1, ...(/arg|cum/.test(name) ? [] : [[0, 2]])].map((axis) => [name, axis]),
    );
    const expected = python(
      `${JAX}x = np.array(data[0]).reshape(data[1])
own = dict(norm=lambda x, axis: np.sqrt((x * x).sum(axis)), variance=np.var)
def results(name, axis):
    f = lambda x: (own.get(name) or getattr(np, name))(x, axis=tuple(axis) if isinstance(axis, list) else axis)
    slope = jax.grad(lambda x: np.sin(1.0 * f(x)).sum())
    return [f(x), *jax.jvp(slope, (x,), (x,))]
result = jax.jit(lambda: [results(*case) for case in data[2]])()`,
      [numbers, shape, cases],
    );
    for (const x of forms(numbers, shape)) {
      cases.forEach(([name, axis], k) => {
        const y = x[name](axis ?? undefined);
        const slope = grad(tensor(p.sin(y)).sum(), x);
        expectClose(
          evaluate([y, slope, p.jvp(slope, x, x)]),
          expected[k],
          1e-12,
          1,
          `${name} ${axis}`,
        );
      });
    }
  });

  it("have its derivatives through a loop that stops, a branch and an update", () => {
    const numbers = randomList(seededRandom(2), 9);
    const expected = python(
      `${JAX}def f(x):
    def step(state):
        v, i = state
        new = jax.lax.cond(v[i] > 0, lambda: np.sin(v[i]) * v[i + 1], lambda: v[i] ** 2)
        return v.at[i + 2].add(new), i + 1
    return (jax.lax.while_loop(lambda s: s[1] < 6, step, (x, 0))[0] ** 2).sum()
x = np.array(data)
result = [f(x), jax.jacfwd(f)(x), jax.jacfwd(jax.jacfwd(f))(x)]`,
      numbers,
    );
    const step = (v, i) => {
      const added = p.cond(
        v.at(i).gt(0),
        () => p.sin(v.at(i)).mul(v.at(i.add(1))),
        () => v.at(i).pow(2),
      );
      return v.with(i.add(2), v.at(i.add(2)).add(added));
    };
    for (const x of forms(numbers, [9])) {
      const y = p
        .loopWhile(x, (_, i) => i.lt(6), step, { maxSteps: 20 })
        .value.pow(2)
        .sum();
      expectClose(evaluate([y, grad(y, x), p.hessian(y, x)]), expected, 1e-12);
    }
  });
});

describe("reductions", () => {
  it("give a tie to the first, and let a NaN win", () => {
    for (const x of forms([1, 5, 5, 0], [4]))
      expect(evaluate([x.argmax(), grad(x.max(), x)])).toEqual([1, [0, 1, 0, 0]]);
    for (const x of forms([1, NaN, 5, NaN], [4]))
      expect(evaluate([x.max(), x.min(), x.argmax(), x.argmin()])).toEqual([NaN, NaN, 1, 1]);
  });

  it("are methods of vectors too", () => {
    const v = variable([3, -4, 1]);
    const results = [
      v.argmax(),
      v.argmin(),
      v.cumsum(),
      v.slice(0, 2).norm(),
      v.variance({ ddof: 1 }),
    ];
    expect(evaluate(results)).toEqual([0, 1, [3, -1, 0], 5, 13]);
  });

  it.each([127, 129, 5000, 262_144 + 65, 300_007])(
    "find the extreme and the sum of %d elements, wherever it is",
    (n) => {
      for (const at of [0, n >> 1, n - 1]) {
        const t = variable(new Float64Array(n).fill(-2).with(at, -1));
        expect(evaluate([t.max(), t.neg().min(), t.argmax(), t.sum()])).toEqual([
          -1,
          1,
          at,
          1 - 2 * n,
        ]);
      }
    },
  );

  it("keep four digits over ten million terms in f32", () => {
    const n = 10_000_000;
    const data = new Float32Array(n).fill(0.1);
    const [column, pairs] = [tensor(data, [n, 1]), tensor(data, [n / 2, 2])];
    const w = variable([1, 1]);
    const results = [
      column.mean(),
      pairs.mean(0).at(1),
      column.T.matmul(column)
        .at(0, 0)
        .mul(10 / n),
      grad(pairs.mul(w).sum(), w)[0].mul(2 / n),
      grad(pairs.matmul(w).sum(), w)[0].mul(2 / n),
    ];
    expectClose(
      evaluate(results, { precision: "f32" }),
      listOf(5, () => 0.1),
      1e-4,
      0,
    );
  });

  it("refuse an axis with no elements, where they have no value", () => {
    expect(() => p.zeros(0, 3).max(0)).toThrow(/needs some elements/);
    expect(evaluate([p.zeros(0, 3).max(1), p.zeros(0, 2).norm(0), p.zeros(0).cumsum()])).toEqual([
      [],
      [0, 0],
      [],
    ]);
  });
});

describe("large results stay whole", () => {
  it("the sum along an empty axis", () => {
    expect(p.zeros(0, 100, 100).sum(0).nodes).toHaveLength(1);
  });

  it("a tall matrix times a vector, which is still a vector", () => {
    const rows = 200_000;
    const X = tensor(
      new Float64Array(3 * rows).map((_, i) => i % 3),
      [rows, 3],
    );
    const w = variable([1, 2, 3]);
    const y = X.matmul(w).sub(7);
    expect([y instanceof p.Vector, y.length, y.nodes.length]).toEqual([true, rows, 1]);
    const results = [
      y[rows - 1],
      y.mean(),
      y.dot(y),
      y.max(),
      y.slice(-2),
      grad(y.squaredMagnitude(), w),
    ];
    expect(new p.Target().compile(results).codeSize).toBeLessThan(40_000);
    expect(evaluate(results)).toEqual([1, 1, rows, 1, [1, 1], [0, 2 * rows, 4 * rows]]);
    expect(evaluate(y)).toHaveLength(rows);
  });
});

describe("a large Jacobian through whole arrays", () => {
  const entry = (i, j) => Math.sin(i + 2 * j) / 9;
  function slopes(rows, x) {
    const columns = x.shape[0];
    const numbers = new Float64Array(rows * columns).map((_, k) =>
      entry(Math.floor(k / columns), k % columns),
    );
    return p.jacobian(p.tanh(tensor(numbers, [rows, columns]).matmul(p.sin(x))), x);
  }

  it.each([
    [40, 50],
    [50, 40],
  ])("of %d × %d is right, for a vector and for a tensor", (rows, columns) => {
    const at = listOf(columns, (j) => j / 7);
    const expected = listOf(rows, (i) => {
      const y = Math.tanh(at.reduce((sum, x, j) => sum + entry(i, j) * Math.sin(x), 0));
      return at.map((x, j) => (1 - y * y) * entry(i, j) * Math.cos(x));
    });
    for (const x of [variable(at), variable(Float64Array.from(at))])
      expectClose(evaluate(slopes(rows, x)), expected);
  });

  it("has code that does not grow, and keeps an infinite slope in its own entry", () => {
    const sizeFor = (n) =>
      new p.Target().compile(slopes(n, variable(new Float64Array(n)))).codeSize;
    expect(sizeFor(1536)).toBe(sizeFor(512));
    const x = variable(new Float64Array(40).fill(4).with(0, 0));
    expect(evaluate(p.jacobian(p.sqrt(x), x).slice([0, 2], [0, 2]))).toEqual([
      [Infinity, 0],
      [0, 0.25],
    ]);
  });
});
