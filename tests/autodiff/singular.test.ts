import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";

const { evaluate, grad, hessian, iif, jacobian, jvp, sqrt, tensor, variable, vjp } = p;

describe.each(BACKENDS)("beside infinity and NaN, on %s", (_, run) => {
  it("rows that a condition leaves out add nothing to the gradient of a product", () => {
    const w = variable([1, 1]);
    for (const X of [
      tensor([
        [1, 2],
        [NaN, 4],
      ]),
      tensor(Float64Array.of(1, 2, NaN, 4), [2, 2]),
    ]) {
      const y = X.matmul(w);
      const loss = iif(y.eq(y), y, 0).sum();
      expect(run([grad(loss, w), jvp(loss, w, [0, 1]), hessian(loss.pow(2), w)])).toEqual([
        [1, 2],
        2,
        [
          [2, 4],
          [4, 8],
        ],
      ]);
    }
  });

  it("an infinite slope stays in its own entry", () => {
    for (const x of [variable([0, 4]), variable(Float64Array.of(0, 4))]) {
      const y = sqrt(x);
      expect(run(jacobian(y, x))).toEqual([
        [Infinity, 0],
        [0, 0.25],
      ]);
      expect(run(jacobian(p.concat([y, [1]]), x))).toEqual([
        [Infinity, 0],
        [0, 0.25],
        [0, 0],
      ]);
      expect(run([jvp(y, x, [0, 1]), jvp(y, x, variable([0, 1])), vjp(y, x, [0, 1])])).toEqual(
        listOf(3, () => [0, 0.25]),
      );
    }
  });

  it("a slope that happens to be 0 does not hide an infinite one", () => {
    const x = variable(0);
    const y = p.minimum(p.cos(sqrt(x)), 5);
    expect(run([grad(y, x), jvp(y, x, 1), jvp(sqrt(x.mul(x).mul(x).mul(x)), x, 1)])).toEqual([
      NaN,
      NaN,
      NaN,
    ]);
  });

  it("a branch that is not taken still hides one", () => {
    const x = variable(-1);
    const y = sqrt(p.relu(x));
    const looped = p.loop(3, 0, (z) => sqrt(z).add(x.add(2)));
    expect(run([grad(y, x), jvp(y, x, 1), hessian(y, x)])).toEqual([0, 0, 0]);
    expectClose(run(grad(looped, x)), 1 + 1.5 / (2 * Math.SQRT2));
  });

  it("the square of a length has its second derivatives at 0, and nothing else has wrong ones", () => {
    const x = variable([0, 0]);
    const twice = [
      [2, 0],
      [0, 2],
    ];
    const whole = variable(Float64Array.of(0, 0));
    for (const length of [x.magnitude(), x.distanceTo([0, 0]), tensor(x).norm()]) {
      expect(run(grad(length, x))).toEqual([0, 0]);
      expect(run([hessian(length.pow(2), x), hessian(length.mul(length), x)])).toEqual([
        twice,
        twice,
      ]);
      expect(run(hessian(p.cos(length), x))[0][0]).toBeNaN();
    }
    expect(run(hessian(whole.norm().pow(2), whole))).toEqual(twice);
    const u = variable([1, 0]);
    expect(run(hessian(u.angleTo([3, 0]).pow(2), u))).toEqual([
      [0, 0],
      [0, 2],
    ]);
  });
});

describe("tensors just under and just over the unrolling limit", () => {
  const steps = [
    (t) => sqrt(t),
    (t) => p.log(t.mul(t)),
    (t) => iif(t.gt(0.2), p.log(t), t.mul(2)),
    (t) => iif(t.eq(t), t, 0),
    (t) => p.relu(t),
    (t) => p.div(1, t),
    (t) => p.minimum(p.cos(t), 0.9),
    (t, k) => t.mul(k).sub(t.at(1)),
    (t) => t.add(t.slice([0, 6]).sum()),
    (t) => t.sub(t.slice([0, 5]).max()),
    (t) => p.concat([[0.5], t.slice([0, -1])]),
    (t) => t.with(variable.int(2), t.at(0).mul(3)),
    (t) =>
      p.concat([
        t
          .slice([0, 6])
          .reshape(2, 3)
          .matmul(t.slice([2, 8]).reshape(3, 2))
          .flatten(),
        t.slice([4]),
      ]),
  ];

  function results(seed, size) {
    const random = seededRandom(seed);
    const head = listOf(8, () => random.pick([0, 0, -1, NaN, 0.5, 0.8, 1.5, 2, 3]));
    const all = variable([listOf(size, (i) => head[i] ?? 1)]);
    const k = variable(0.75);
    const y = listOf(4, () => random.pick(steps))
      .reduce((t, step) => step(t, k), all.flatten())
      .mul(tensor(listOf(size, (i) => (i + seed) % 5)))
      .slice([0, 3]);
    const direction = [listOf(size, (i) => i % 2)];
    const rows = jacobian(y, all).reshape(3, size).slice(null, [0, 8]);
    return evaluate([
      y,
      rows,
      jvp(y, all, direction),
      grad(y.at(0), k),
      jvp(grad(y.at(1), k), all, direction),
    ]);
  }

  it("give the same values and derivatives, NaN and all", () => {
    for (let seed = 0; seed < Number(process.env.PATCHLAB_SEEDS ?? 80); seed++) {
      const [under, over] = [1024, 1025].map((size) => results(seed, size).flat(2));
      under.forEach((x, i) => {
        if (Number.isFinite(x)) expectClose(over[i], x, 1e-12, 1, `seed ${seed}, entry ${i}`);
        else
          expect(Number.isFinite(over[i]), `seed ${seed}, entry ${i}: ${over[i]} for ${x}`).toBe(
            false,
          );
      });
    }
  });

  it("both let a constant 0 erase a NaN", () => {
    for (const n of [32, 33]) {
      const x = variable(listOf(n, (i) => (i === 0 ? NaN : 1)));
      const results = evaluate([
        p.eye(n).matmul(x)[1],
        p.eye(n).mul(x).at(1, 0),
        p.diagonal(x).matmul(x)[1],
      ]);
      expect(results).toEqual([1, 0, 1]);
    }
  });
});
