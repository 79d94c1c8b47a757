import { describe, expect, it } from "vitest";
import { grad, mul, Quaternion, quaternion, rungeKutta4, variable } from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose } from "../support/numbers.js";

function integrate(f, y, steps) {
  for (let i = 0; i < steps; i++) y = rungeKutta4(f, i / steps, y, 1 / steps);
  return y;
}

describe("rungeKutta4 on numbers", () => {
  it("is exact for a cubic in t", () => {
    expect(rungeKutta4((t) => 4 * t ** 3, 1, 1, 2)).toBe(81);
  });

  it("is of fourth order", () => {
    const error = (steps) => integrate((_, [x, v]) => [v, -x], [0, 1], steps)[0] - Math.sin(1);
    expectClose(error(50) / error(100), 16, 0.02);
  });

  it("keeps a typed array's type", () => {
    const next = rungeKutta4(() => [1, 2], 0, new Float64Array(2), 3);
    expect(next).toEqual(new Float64Array([3, 6]));
  });

  it("names the part of the slope that does not fit", () => {
    expect(() => rungeKutta4(() => [1], 0, [1, 2], 1)).toThrow(/y is an array of length 2/);
    expect(() => rungeKutta4(() => ({ a: 1 }), 0, { a: 1, b: 2 }, 1)).toThrow(/y\.b is 2/);
    expect(() => rungeKutta4(() => 1, 0, variable([1, 2]), 1)).toThrow(/vector of length 2/);
  });
});

describe.each(BACKENDS)("rungeKutta4 on %s", (_, run) => {
  it("differentiates in a parameter", () => {
    const k = variable(0.5);
    const y = integrate((_, y) => mul(k, y), 2, 50);
    expectClose(run([y, grad(y, k)]), [2 * Math.exp(0.5), 2 * Math.exp(0.5)], 1e-8);
  });

  it("steps a tree of vectors and quaternions", () => {
    const spin = quaternion(0, 0, 0, 0.5);
    const start = { position: variable([0, 0]), attitude: Quaternion.identity() };
    const end = integrate(
      (t, y) => ({ position: [1, t], attitude: y.attitude.mul(spin) }),
      start,
      50,
    );
    expectClose(
      run(end),
      { position: [1, 0.5], attitude: [Math.cos(0.5), 0, 0, Math.sin(0.5)] },
      1e-9,
    );
  });
});
