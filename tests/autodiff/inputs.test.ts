import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { expectClose, listOf } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";

const { evaluate, grad, hessian, jacobian, jit, jvp, tensor, variable, vector, vjp } = p;
const FUNCTION_FORM = /pass a function, as in \w+\(\(x\) => …, x\)/;

describe("what a derivative is taken in", () => {
  it("is refused if it holds a constant or one value twice, and the function form works", () => {
    const a = variable(3);
    const f = (v) => v.dot(v);
    for (const [x, slopes] of [
      [vector([1, 2]), [2, 4]],
      [vector([a, 0]), [6, 0]],
      [vector([a, a]), [6, 6]],
    ]) {
      for (const derive of [grad, jacobian, hessian])
        expect(() => derive(f(x), x)).toThrow(FUNCTION_FORM);
      expect(evaluate([grad(f, x), hessian(f, x)])).toEqual([
        slopes,
        [
          [2, 0],
          [0, 2],
        ],
      ]);
    }
    expect(() => grad(a, { a, rate: 0.1 })).toThrow(FUNCTION_FORM);
    expect(() => grad(p.ones(2000).sum(), p.ones(2000))).toThrow(FUNCTION_FORM);
  });

  it("has independent elements, however they were computed", () => {
    const [position, velocity] = [variable(1), variable(2)];
    const v = velocity.sub(position.mul(0.1));
    const x = vector([position.add(v.mul(0.1)), v]);
    expect(evaluate(jacobian(x, x))).toEqual([
      [1, 0],
      [0, 1],
    ]);
    expect(evaluate(jacobian(x.concat(x), x))).toEqual([
      [1, 0],
      [0, 1],
      [1, 0],
      [0, 1],
    ]);
    const q = p.quaternion(x[0], v, v.mul(1), v.add(0));
    expect(evaluate(jacobian(q, q))).toEqual(evaluate(p.eye(4)));
  });

  it("keeps the total derivative between separate values", () => {
    const a = variable(2);
    const b = a.mul(3);
    const x = vector([b.mul(b), b]);
    expect(evaluate(grad(a.mul(b), [a, b]))).toEqual([12, 2]);
    expect(evaluate(grad(x.sum(), { a, x }))).toEqual({ a: 39, x: [1, 1] });
  });

  it("is a node of its own even if it simplifies to another", () => {
    const x = variable(3);
    for (const n of [1, 1024, 1025]) {
      const u = p.ones(n).mul(x);
      expect(evaluate(grad(u.mul(u).sum(), u).at(0))).toBe(6);
    }
    for (const u of [
      x.mul(1),
      x.add(0),
      vector([x]).sum(),
      p.loop(0, x, p.sin),
      jit((y) => y)(x),
      p.iif(true, x, 0),
    ])
      expect(evaluate(grad(u.mul(x), u))).toBe(3);
    const s = p.state(1);
    s.update(s.add(1));
    expect(evaluate([s.mul(1), s.mul(2), s])).toEqual([1, 2, 2]);
  });

  it("is refused if a compiled function has turned it into plain numbers", () => {
    const d = tensor(Float64Array.of(1, 2));
    const f = jit((x) => x.mul(x).sum());
    expect(() => grad(f(d), d)).toThrow(/grad\(f, data\)/);
    expect(evaluate([grad(f, d), grad(d.mul(d).sum(), d)])).toEqual([
      [2, 4],
      [2, 4],
    ]);
  });
});

describe("the function form", () => {
  it("takes numbers, arrays, typed arrays and objects", () => {
    expect(evaluate(grad(p.sin, 0))).toBe(1);
    expect(evaluate(grad(([a, b]) => a.mul(b), [2, variable(5)]))).toEqual([5, 2]);
    expect(
      evaluate(
        grad(
          (m) => m.trace(),
          [
            [1, 2],
            [3, 4],
          ],
        ),
      ),
    ).toEqual([
      [1, 0],
      [0, 1],
    ]);
    expect(evaluate(jacobian((t) => t.pow(2), Float64Array.of(1, 2)))).toEqual([
      [2, 0],
      [0, 4],
    ]);
    expect(evaluate(grad(({ k, v }) => v.sum().mul(k), { k: 2, v: [1, 3] }))).toEqual({
      k: 4,
      v: [2, 2],
    });
    expect(evaluate([jvp(p.exp, [0, 0], [2, 3]), vjp(p.exp, [0, 0], [2, 3])])).toEqual([
      [2, 3],
      [2, 3],
    ]);
  });

  it("does not confuse its argument with what the function reads from outside, and nests", () => {
    const x = variable(3);
    expect(evaluate(grad((y) => y.mul(x), x))).toBe(3);
    expect(evaluate(grad((a) => a.mul(grad((b) => a.add(b), 1)), 1))).toBe(1);
    expect(
      evaluate(
        grad(
          grad((y) => y.pow(3), x),
          x,
        ),
      ),
    ).toBe(18);
  });
});

/** A random smooth function of three scalars, which holds a derivative in one of them. */
function randomFunction(seed) {
  const unary = [p.sin, p.tanh, (x) => x.mul(1), (x) => x.add(0), (x) => x.pow(2).mul(0.3)];
  const binary = [p.add, p.sub, p.mul, (a, b) => a.div(b.mul(b).add(1))];
  return (...args) => {
    const random = seededRandom(seed);
    const pool = [...args];
    for (let i = 0; i < 8; i++) {
      const [a, b] = [random.pick(pool), random.pick(pool)];
      pool.push(random.next() < 0.4 ? random.pick(unary)(a) : random.pick(binary)(a, b));
    }
    const y = pool
      .slice(-3)
      .reduce((sum, x) => sum.add(x))
      .add(args[0].mul(args[1]).mul(args[2]));
    const [first, second] = [random.pick(args), random.pick(args)];
    return (seed % 2 ? grad(y, first) : jvp(y, first, 1)).add(seed % 3 ? y : hessian(y, second));
  };
}

/** Three arguments that are constants, variables, repeats of each other or computed from each other. */
function randomArguments(seed) {
  const random = seededRandom(1000 + seed);
  const args = [variable(random.between(-1, 1))];
  while (args.length < 3) {
    const earlier = random.pick(args);
    args.push(random.pick([0, 1, 0.7, variable(0.4), earlier, p.mul(earlier, 2), p.sin(earlier)]));
  }
  return seed % 2 ? args.reverse() : args;
}

describe("on random programs", () => {
  const SEEDS = listOf(60, (seed) => seed);

  it("a function means the same on numbers and on traced values", () => {
    for (const seed of SEEDS) {
      const [f, args] = [randomFunction(seed), randomArguments(seed)];
      const numbers = evaluate(args);
      const expected = evaluate(f(...numbers.map((x) => variable(x))));
      const spread = args.map((x, k) => (k === 0 || typeof x === "number" ? p.ones(2).mul(x) : x));
      const onCells = p.stencil((a, b, c) => f(a.at(0), b, c));
      const rate = (_, y) => [f(...y.map((x) => (typeof x === "number" ? variable(x) : x))), 0, 0];
      const results = [
        jit(f)(...numbers),
        jit(f)(...args),
        jit((v) => f(...v))(vector(args)),
        p.vmap(f)(...numbers.map((x) => [x, x]))[1],
        p
          .vmap(f)(...spread)
          .at(1),
        onCells([numbers[0]], numbers[1], numbers[2]).at(0),
        onCells(tensor([args[0]]), args[1], args[2]).at(0),
        p.loop(1, args, (carry) => [f(...carry), 0, 0])[0],
        p.loopWhile(
          args,
          (_, n) => n.lt(1),
          (carry) => [f(...carry), 0, 0],
          { maxSteps: 3 },
        ).value[0],
      ];
      expectClose(
        evaluate(results),
        results.map(() => expected),
        1e-12,
        1,
        `seed ${seed}`,
      );
      expectClose(
        evaluate(p.rungeKutta4(rate, 0, args, 0.1)),
        evaluate(
          p.rungeKutta4(
            rate,
            0,
            numbers.map((x) => variable(x)),
            0.1,
          ),
        ),
      );
    }
  });

  it("a derivative in a vector is that of the function form, or is refused", () => {
    let refused = 0;
    for (const seed of SEEDS) {
      const f = (v) => jit(randomFunction(seed))(...v);
      const x = vector(randomArguments(seed));
      const own = variable(evaluate(x));
      const expected = evaluate([grad(f(own), own), hessian(f(own), own)]);
      expectClose(evaluate([grad(f, x), hessian(f, x)]), expected, 1e-11, 1, `seed ${seed}`);
      let direct;
      try {
        direct = [grad(f(x), x), hessian(f(x), x)];
      } catch (error) {
        expect(error.message).toMatch(FUNCTION_FORM);
        refused++;
        continue;
      }
      expectClose(evaluate(direct), expected, 1e-11, 1, `seed ${seed}`);
    }
    expect(refused).toBeGreaterThan(10);
    expect(refused).toBeLessThan(SEEDS.length - 10);
  });
});
