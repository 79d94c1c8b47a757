import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { expectClose } from "../support/numbers.js";

const { customDerivative, evaluate, grad, hessian, jacobian, jvp, stopGradient, variable } = p;

describe("stopGradient", () => {
  it("keeps the value and drops the derivative, for any tree", () => {
    for (const v of [variable([2, 3]), variable(Float64Array.of(2, 3))]) {
      const y = v.mul(stopGradient({ v, n: 4 }).v).sum();
      expect(evaluate([y, grad(y, v), jvp(y, v, [1, 0])])).toEqual([13, [2, 3], 2]);
    }
    expect(stopGradient([1, true])).toEqual([1, true]);
  });
});

describe("customDerivative", () => {
  const softplus = customDerivative(
    (x) => p.log1p(p.exp(x)),
    (x, dx) => p.sigmoid(x).mul(dx),
  );

  it("uses the rule where the function's own derivative is NaN", () => {
    const x = variable(1000);
    expect(evaluate(grad(p.log1p(p.exp(x)), x))).toBeNaN();
    expect(evaluate([grad(softplus, x), jvp(softplus, x, 2), hessian(softplus, 0)])).toEqual([
      1, 2, 0.25,
    ]);
    expect(softplus(0)).toBe(Math.LN2);
  });

  it("works in loops, branches and lanes, and on whole tensors", () => {
    const f = (x) =>
      p.loop(2, x, (y) =>
        p.cond(
          y.gt(0),
          () => softplus(y),
          () => y,
        ),
      );
    expect([...p.vmap((x) => grad(f(x), x))([1000, -1])]).toEqual([1, 1]);
    const t = variable(Float64Array.of(0, 1000));
    expect(evaluate(jacobian(softplus(t), t))).toEqual([
      [0.5, 0],
      [0, 1],
    ]);
  });

  it("gives the sensitivity of an iteration that starts at its solution, to any order", () => {
    const root = customDerivative(
      (a) =>
        p.loopWhile(
          2,
          (x) => x.mul(x).ne(a),
          (x) => x.add(a.div(x)).div(2),
          { maxSteps: 9 },
        ).value,
      (_, da, y) => da.div(y.mul(2)),
    );
    expectClose(evaluate([grad(root, 4), hessian(root, 4), grad((a) => hessian(root, a), 4)]), [
      1 / 4,
      -1 / 32,
      3 / 256,
    ]);
  });

  it("takes trees, and a rule that calls the function or reads from outside", () => {
    const gain = variable(10);
    const f = customDerivative(
      ({ a, b }) => [p.exp(a), a.mul(b)],
      (x, dx) => [f(x)[0].mul(dx.a), dx.b.mul(gain)],
    );
    const x = variable(0);
    const [grown, product] = p.loop(1, [x, x], ([a, b]) => f({ a, b }));
    expect(evaluate([hessian(grown, x), grad(product, x), grad(grad(product, x), gain)])).toEqual([
      1, 10, 1,
    ]);
  });

  it("keeps a branch that is not taken out of the rule", () => {
    const log = customDerivative(p.log, (x, dx) => dx.div(p.sqrt(x).pow(2)));
    expect(evaluate(grad((x) => p.iif(x.gt(0), log(x), x), variable(-1)))).toBe(1);
  });

  it.each([
    [(x) => p.cos(x), /does not depend on dx/],
    [(x, dx) => dx.add(x), /a term without dx/],
    [(_, dx) => dx.mul(dx), /multiplies dx by dx/],
    [(_, dx) => p.clamp(dx, -1, 1), /takes max of dx/],
    [(_, dx) => [dx, dx], /must have the shape/],
    [() => undefined, /returned nothing/],
  ])("refuses the rule %s", (rule, message) => {
    expect(() => customDerivative(p.sin, rule)(variable(1))).toThrow(message);
  });

  it("refuses a derivative that the rule does not give", () => {
    const [x, k] = [variable(1), variable(2)];
    const y = customDerivative(
      (z) => z.mul(k),
      (_, dz) => dz.mul(k),
    )(x);
    expect(evaluate(grad(y, x))).toBe(2);
    for (const derive of [() => grad(y, k), () => jvp(y, k, 1)])
      expect(derive).toThrow(/reads a value from outside/);
    const linear = customDerivative(
      (z) => z.mul(2),
      (_, dz) => linear(dz),
    );
    expect(() => grad(linear, x)).toThrow(/cannot be run backward/);
    expect(() => softplus(x, k)).toThrow(/no further argument/);
  });
});
