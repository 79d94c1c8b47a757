import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { python } from "../support/python.js";
import { describeWith, pythonModule } from "../support/tools.js";
import { REFERENCE_FITS } from "./reference-fits.js";
import {
  distancesLeft,
  KIND_NAMES,
  residualsOf,
  scaledProblem,
  UNKNOWNS,
} from "./scaled-problems.js";

const { cos, evaluate, exp, findRoot, grad, leastSquares, sin, sqrt, tensor, variable } = p;

const hand = ([a, b]) => p.vector([cos(a).add(cos(a.add(b))), sin(a).add(sin(a.add(b)))]);

describe("findRoot", () => {
  it.each(BACKENDS)("has derivatives of every order from a start at the root, on %s", (_, run) => {
    const square = variable(4);
    const { value, converged, steps } = findRoot((x) => x.mul(x).sub(square), 2);
    const first = grad(value, square);
    const second = p.jvp(first, square, 1);
    expect(run([converged, steps])).toEqual([true, 0]);
    expectClose(run([value, first, second, grad(second, square)]), [2, 1 / 4, -1 / 32, 3 / 256]);
  });

  it.each([
    ["far away", (x) => x.mul(x).sub(2), 1e6, Math.SQRT2],
    ["where Newton's method diverges", (x) => p.atan(x.sub(1)), 9, 1],
    ["past a step into NaN", (x) => p.log(x).add(3), 5, Math.exp(-3)],
    ["that is tiny", (x) => x.mul(x).sub(1e-24), 1, 1e-12],
    ["of a tiny function", (x) => x.sub(3).mul(1e-30), 0, 3],
    ["from a steep start", (x) => exp(x).sub(2), 60, Math.LN2],
  ])("finds a root %s", (_, f, guess, root) => {
    expectClose(evaluate(findRoot(f, guess).value), root, 1e-14, 0);
  });

  it.each([
    ["simple", sin],
    ["double", (x) => x.mul(x)],
    ["blurred by rounding", (x) => cos(x.add(Math.PI / 2))],
  ])("finds a root at zero that is %s", (_, f) => {
    expectClose(evaluate(findRoot(f, 0.5).value), 0, 1e-15);
  });

  it.each([
    ["no root", (x) => x.mul(x).add(1), 3],
    ["an asymptote", (x) => exp(x.neg()), 0, { maxSteps: 100 }],
    ["a pole", p.tan, Math.PI / 2],
    ["a cusp", (x) => sqrt(p.abs(x)).add(1), 1],
    ["a jump", (x) => x.add(p.iif(x.lt(0), -1, 1)), 2],
    ["a flat start", (x) => x.mul(x).sub(2), 0],
    ["NaN", (x) => x.add(variable(NaN)), 1],
    ["too few steps", (x) => x.mul(x).sub(2), 100, { maxSteps: 2 }],
    ["a root out of bounds", (x) => x.sub(2), 0, { bounds: [-1, 1] }],
  ])("fails, with NaN for its value and slope, on %s", (_, f, guess, options) => {
    const shift = variable(0);
    const { value, converged, last } = findRoot((x) => f(x).add(shift), guess, options);
    const results = evaluate([converged, value, grad(value, shift), grad(last, shift)]);
    expect(results).toEqual([false, NaN, NaN, NaN]);
    expect(Number.isFinite(evaluate(last))).toBe(true);
  });

  it("solves a system from a singular start, and inverts its Jacobian", () => {
    const goal = variable([1.2, 0.7]);
    const { value } = findRoot((angles) => hand(angles).sub(goal), [0, 0]);
    expectClose(evaluate(hand(value)), [1.2, 0.7]);
    expectClose(evaluate(p.jacobian(value, goal)), evaluate(p.inverse(p.jacobian(hand, value))));
  });

  it("takes objects, many unknowns, ints from outside, f32 and lanes", () => {
    const count = variable.int(3);
    const named = findRoot(({ x, v }) => [x.sub(count), v.sub(x)], { x: 0, v: [0, 0] });
    expectClose(evaluate(named.value), { x: 3, v: [3, 3] });

    const load = variable(1);
    const chain = (u) =>
      p
        .vector([0, ...u.slice(0, -1)])
        .add(u.slice(1).concat(0))
        .sub(u.mul(2))
        .add(load);
    const { value } = findRoot(chain, Array(30).fill(0));
    expectClose(evaluate([value[0], grad(value[0], load)]), [15, 15]);

    const root = (c) => findRoot((x) => x.pow(3).sub(c), 1).value;
    const cubes = Float32Array.from(listOf(20, (i) => (i + 1) ** 3));
    expectClose(
      [...p.vmap(root)(cubes)],
      listOf(20, (i) => i + 1),
      1e-6,
    );
  });

  it("refuses what it cannot mean", () => {
    expect(() => findRoot((x) => x[0], [1, 2])).toThrow(/gives 1 for 2. Use leastSquares/);
    expect(() => findRoot((x) => x.gt(0), 1)).toThrow(/truth values/);
    expect(() => findRoot(() => {}, 1)).toThrow(/returned none/);
    expect(() => findRoot(sin, 1, { tol: 1 })).toThrow(/but got "tol"/);
    expect(() => findRoot(sin, 1, { tolerance: 0 })).toThrow(/above 0/);
    expect(() => findRoot(sin, 1, { bounds: [2, 1] })).toThrow(/has \[2, 1\]/);
    expect(() => findRoot(sin, [1, 1], { bounds: [0, 1] })).toThrow(/each of 2 unknowns/);
    expect(() => findRoot(sin, [])).toThrow(/at least one number/);
  });
});

describe("leastSquares", () => {
  it.each(REFERENCE_FITS)("reaches NIST's values for $name from both starts", (problem) => {
    const { model, starts, certified, x, y } = problem;
    const fit = p.jit((start) => leastSquares((b) => model(b, tensor(x)).sub(tensor(y)), start));
    for (const start of starts) expectClose(fit(start).value, certified, 1e-7, 0);
  });

  const times = listOf(12, (i) => i / 4);
  const readings = times.map((t, i) => 3 * Math.exp(-0.7 * t) + 0.3 * Math.sin(5 * i));
  const decay = ([a, k], t = tensor(times)) => exp(t.mul(k).neg()).mul(a);

  it.each([
    {},
    {
      bounds: [
        [0, 2.5],
        [0, Infinity],
      ],
    },
  ])("has the derivative in the data that refitting gives, with %j", (options) => {
    const fit = (y) => leastSquares((b) => decay(b).sub(y), [1, 1], options).value;
    const rate = p.jit((y) => fit(y)[1]);
    const moved = (i, h) => rate(readings.with(i, readings[i] + h));
    const slopes = readings.map((_, i) => (moved(i, 1e-4) - moved(i, -1e-4)) / 2e-4);
    expectClose(evaluate(grad((y) => fit(y)[1], p.vector(readings))), slopes, 1e-6);
  });

  it("follows a bound that holds it, and takes bounds by name", () => {
    const most = variable(1);
    const { value } = leastSquares(
      ({ x, y }) => [x.sub(5), y.sub(x.mul(2))],
      { x: 9, y: 0 },
      {
        bounds: { x: [-Infinity, most] },
      },
    );
    expectClose(evaluate([value, grad(value.y, most)]), [{ x: 1, y: 2 }, 2]);
    expect(() => leastSquares(({ x }) => x, { x: 1 }, { bounds: { z: [0, 1] } })).toThrow(
      /bounds.z/,
    );
  });

  it("finds the nearest point where the Jacobian is singular", () => {
    const { value } = leastSquares((angles) => hand(angles).sub(p.vector([0, 3])), [0.3, 0.4]);
    expectClose(evaluate(hand(value)), [0, 2], 1e-7);
  });

  it("finds one of many answers, which has no derivative", () => {
    const y = variable(readings);
    const { value, converged } = leastSquares(
      ([a, b, k]) => decay([a.mul(b), k]).sub(y),
      [1, 2, 1],
    );
    expect(evaluate([converged, grad(value[0], y)[0]])).toEqual([true, NaN]);
  });

  it.each([
    ["NaN in the data", (x) => [x, variable(NaN)], 1],
    ["a wall of NaN", (x) => [x.add(5), sqrt(x.sub(1)).mul(1e-9)], 3],
    ["a start with no slope at all", ([a, b]) => [a.mul(b).sub(1), a.mul(b).sub(2)], [0, 0]],
  ])("fails on %s", (_, residuals, guess) => {
    expect(evaluate(leastSquares(residuals, guess).converged)).toBe(false);
  });

  it("fits typed arrays of any length, in both precisions", () => {
    const t = p.linspace(0, 3, 5000);
    const y = tensor(t.data.map((time) => 2 * Math.exp(-1.5 * time)));
    const { value } = leastSquares((b) => decay(b, t).sub(y), [1, 1]);
    expectClose(evaluate(value), [2, 1.5]);
    expectClose(evaluate(value, { precision: "f32" }), [2, 1.5], 1e-5);
    // Scaling the data scales the amplitude.
    expectClose(evaluate(grad(value[0], y).mul(y).sum()), 2, 1e-9);
  });

  describeWith([pythonModule("scipy")], "against SciPy", () => {
    it("agrees inside many boxes", () => {
      const boxes = [0.5, 2.5, 9].flatMap((most) =>
        [
          [0, 0.3],
          [0.2, 5],
          [1.5, 4],
        ].map((rates) => [[0, most], rates]),
      );
      const expected = python(
        `
import numpy as np
from scipy.optimize import least_squares
t, y = np.array(data["times"]), np.array(data["readings"])
result = [least_squares(lambda b: b[0] * np.exp(-b[1] * t) - y, np.mean(box, 1), "cs", np.transpose(box),
                        xtol=1e-15, ftol=1e-15, gtol=1e-15).x for box in data["boxes"]]`,
        { times, readings, boxes },
      );
      const fit = p.jit(
        (bounds) => leastSquares((b) => decay(b).sub(tensor(readings)), [1, 1], { bounds }).value,
      );
      expectClose(
        boxes.map((box) => fit(box)),
        expected,
        1e-7,
      );
    });
  });
});

describe("problems in very different units", () => {
  describeWith([pythonModule("mpmath")], "against Newton's method in 120 digits", () => {
    it.each([
      ["leastSquares", leastSquares, 7],
      ["findRoot", findRoot, UNKNOWNS],
    ])("%s is right or says that it failed", (_, solver, rows) => {
      const solve = p.jit((problem) => solver(residualsOf(problem), problem.guess));
      const problems = KIND_NAMES.flatMap((kind) =>
        listOf(24, (seed) => scaledProblem(seed, kind, [1e8, 1e12, 1e24][seed % 3], rows)),
      );
      const solved = problems.filter((problem) => solve(problem).converged);
      const answers = solved.map((problem) => solve(problem).value);
      expect(solved.length).toBeGreaterThan(problems.length / 2);
      expect(Math.max(...distancesLeft(solved, answers))).toBeLessThan(1e-4);
    });
  });

  it.each([
    [
      "a heavy part of its own",
      ([a, b]) => [a.sub(1).mul(1e16), exp(b).sub(2), exp(b).sub(4)],
      [1, Math.log(3)],
    ],
    [
      "a huge residual that is fixed",
      ([a, b]) => [1e12, a.sub(1), exp(b).sub(3)],
      [1, Math.log(3)],
    ],
    ["a heavy constraint", ([a, b]) => [a.add(b).sub(1).mul(1e12), a.sub(3), b], [2, -1]],
  ])("fits the light residuals beside %s", (_, residuals, answer) => {
    expectClose(evaluate(leastSquares(residuals, [0.3, 0.7]).value), answer, 1e-8);
  });

  it.each([1e-15, 1e-12, 1, 1e12])("tells a root from none in units of %d", (unit) => {
    const solve = (shift) => findRoot((x) => x.div(unit).pow(2).add(shift), 3 * unit);
    expect(evaluate(solve(1).converged)).toBe(false);
    expectClose(evaluate(solve(-4).value), 2 * unit, 1e-12, 0);
  });

  it.each([0, 1e-17, 0.5])("accepts a blurred zero and a straight arm from %d", (guess) => {
    const blurred = (x) => cos(x.add(Math.PI / 2));
    const reach = (solver, length) =>
      solver((angles) => hand(angles).sub(p.vector([length, 0])), [guess, guess]);
    const results = [
      ...[findRoot, leastSquares].map((solver) => solver(blurred, guess)),
      reach(findRoot, 2),
      reach(leastSquares, 3),
    ];
    for (const precision of ["f64", "f32"])
      expect(
        evaluate(
          results.map(({ converged }) => converged),
          { precision },
        ),
      ).not.toContain(false);
  });
});
