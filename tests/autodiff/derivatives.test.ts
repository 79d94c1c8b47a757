import { describe, expect, it } from "vitest";
import { upcomingId } from "../../src/graph/node.js";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf, randomList } from "../support/numbers.js";
import { python } from "../support/python.js";
import { seededRandom } from "../support/random.js";
import { describeWith, pythonModule } from "../support/tools.js";

const JAX = `
import jax, jax.numpy as jnp
jax.config.update("jax_enable_x64", True)
w, u, x = (jnp.array(data[k]) for k in "wux")
w, u = w.reshape(6, 4), u.reshape(2, 6)
hidden = lambda w, x: jnp.tanh(w @ x) * x.sum()
output = lambda w, x: jnp.sin(u @ hidden(w, x))
loss = lambda w, x: (output(w, x) ** 2).mean()
result = [
    jax.jacobian(hidden, 1)(w, x), jax.jacobian(output, 1)(w, x), jax.jacobian(output, 0)(w, x),
    jax.grad(loss)(w, x), jax.hessian(loss, 1)(w, x),
    jax.jvp(lambda x: hidden(w, x), [x], [jnp.array([1., 2., 3., 4.])])[1],
    jax.vjp(lambda w: output(w, x), w)[1](jnp.array([2., -1.]))[0],
]`;

describeWith([pythonModule("jax")], "derivatives of a small network agree with JAX", () => {
  const random = seededRandom(2);
  const numbers = {
    w: randomList(random, 24),
    u: randomList(random, 12),
    x: randomList(random, 4),
  };
  let expected;

  describe.each([
    ["unrolled", (list) => p.tensor(p.variable(list))],
    ["whole", (list) => p.variable(Float64Array.from(list))],
  ])("%s", (_, make) => {
    it.each(BACKENDS)("on %s", (_name, run) => {
      const [w, u, x] = [
        make(numbers.w).reshape(6, 4),
        make(numbers.u).reshape(2, 6),
        make(numbers.x),
      ];
      const hidden = p.tanh(w.matmul(x)).mul(x.sum());
      const output = p.sin(u.matmul(hidden));
      const loss = output.pow(2).mean();
      const actual = run([
        p.jacobian(hidden, x),
        p.jacobian(output, x),
        p.jacobian(output, w),
        p.grad(loss, w),
        p.hessian(loss, x),
        p.jvp(hidden, x, [1, 2, 3, 4]),
        p.vjp(output, w, [2, -1]),
      ]);
      expectClose(actual, (expected ??= python(JAX, numbers)), 1e-11);
    });
  });
});

const nodesMadeBy = (trace) => {
  const before = upcomingId();
  trace();
  return upcomingId() - before;
};

describe("derivatives", () => {
  it("take the shape of y and then of x", () => {
    const [t, v] = [p.variable(2), p.variable([3, 4])];
    const results = [
      p.jacobian(t.mul(t), t),
      p.jacobian(v.mul(t), t),
      p.jacobian(v.dot(v), v),
      p.jacobian([t, v[1]], { t, v }),
      p.hessian(t.pow(3), t),
      p.grad(t.mul(v[0]), { t, v }),
    ];
    expect(p.evaluate(results)).toEqual([
      4,
      [3, 4],
      [6, 8],
      [
        [1, 0, 0],
        [0, 0, 1],
      ],
      12,
      { t: 3, v: [2, 0] },
    ]);
  });

  it("may be taken in an intermediate", () => {
    const a = p.variable(3);
    const negated = a.neg();
    const y = negated.neg().mul(a);
    expect(p.evaluate([p.grad(y, negated), p.jvp(y, negated, 1), p.grad(y, [a, negated])])).toEqual(
      [-3, -3, [6, -3]],
    );
  });

  it("go forward past a singularity in a branch not taken", () => {
    const x = p.variable(-1);
    expect(p.evaluate(p.jvp(p.sqrt(p.maximum(x, 0)), x, 1))).toBe(0);
  });

  it.each([0, 1])("of a banded function do work only on the band, with %i more row", (extra) => {
    const n = 300;
    const x = p.variable(listOf(n, (i) => i));
    const y = p.vector(listOf(n + extra, (i) => x[i % n].mul(x[(i + 1) % n])));
    const matrix = p.jacobian(y, x);
    expect(matrix.nodes.filter((node) => node.constant !== 0)).toHaveLength(2 * (n + extra));
    expect(p.evaluate(matrix.slice(5, [4, 8]))).toEqual([0, 6, 5, 0]);
  });

  it("in an unrolled descent make nodes in proportion to the steps", () => {
    const descend = (steps) => () =>
      listOf(steps, () => 0).reduce((x) => x.sub(p.grad(p.sin(x).pow(2), x)), p.variable(1));
    expect(nodesMadeBy(descend(480)) / nodesMadeBy(descend(48))).toBeCloseTo(10, 0);
  });

  it("of a chain of a million operations compile and run", () => {
    const x = p.variable(1);
    let y = x;
    for (let i = 0; i < 500_000; i++) y = y.mul(1.000001).add(x);
    const growth = 1.000001 ** 500_000;
    const slope = growth + (growth - 1) / (1.000001 - 1);
    expectClose(p.evaluate([y, p.grad(y, x)]), [slope, slope], 1e-9);
  });

  it.each([
    [
      () => p.grad(p.variable([1, 2]), p.variable(1)),
      /differentiates a scalar.* vector of length 2.* jacobian/,
    ],
    [() => p.grad(p.variable(1), 1), /plain number 1, .* Make it a variable/],
    [() => p.grad(p.variable(1), p.variable.int(1)), /with respect to a traced int/],
    [
      () => p.jvp(1, p.variable([1, 2]), [1]),
      /direction must have the shape \[2\], but has \[scalar\]/,
    ],
  ])("name a mistake: %s", (mistake, message) => expect(mistake).toThrow(message));
});

describe("a derivative in a part of a tensor", () => {
  const numbers = [1, 2, 3, 4, 5, 6];
  const PARTS = {
    "an element": (x) => x.at(1, 2),
    "a row": (x) => x.row(1),
    "a slice of the transpose": (x) => x.T.slice([1, 3]),
    "two elements": (x) => [x.at(0, 0), x.at(1, 1)],
  };

  it.each(Object.entries(PARTS))("is the same whole as unrolled, for %s", (_, partOf) => {
    const derivatives = (x) => {
      const [cubes, part] = [x.pow(3), partOf(x)];
      const y = cubes.sum().mul(x.at(1, 2));
      return p.evaluate([
        p.grad(y, part),
        p.hessian(y, part),
        p.jacobian(cubes, part),
        p.jvp(y, part, part),
      ]);
    };
    expect(derivatives(p.tensor(Float64Array.from(numbers), [2, 3]))).toEqual(
      derivatives(p.tensor(p.variable(numbers), [2, 3])),
    );
  });

  it("does not need the very value that the result was made from", () => {
    const x = p.variable(Float64Array.from(numbers));
    expect(p.evaluate(p.grad(x.at(2).pow(2), x.at(2)))).toBe(6);
  });

  it("crosses a call that has run on the data", () => {
    const x = p.tensor(Float64Array.from(numbers));
    expect(
      p.evaluate(
        p.grad(
          p
            .vmap((e) => e.mul(e))(x)
            .sum(),
          x.at(2),
        ),
      ),
    ).toBe(6);
  });
});
