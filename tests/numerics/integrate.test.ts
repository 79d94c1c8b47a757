import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";
import { python } from "../support/python.js";
import { describeWith, pythonModule } from "../support/tools.js";

const { evaluate, grad, integrate, sin, variable } = p;

const spring =
  (rate) =>
  (t, [x, v]) => [v, x.mul(rate).mul(rate).neg()];

describe.each(BACKENDS)("integrate on %s", (_, run) => {
  it("has derivatives in the start, in both times and in what f reads", () => {
    const [y0, t0, t1, k] = variable([2, 0.5, 2, 0.8]);
    const { value } = integrate((t, y) => y.mul(k).mul(t).neg(), y0, [t0, t1]);
    const exact = y0.mul(p.exp(t0.pow(2).sub(t1.pow(2)).mul(k).div(2)));
    const orders = (y) => [y, grad(y, [y0, t0, t1, k]), p.hessian(y, [k, t1])];
    expectClose(run(orders(value)), run(orders(exact)), 1e-7);
  });
});

describe("integrate", () => {
  it("meets a tighter tolerance with more steps, forward and back, in f32 too", () => {
    const solve = (end, tolerance) => integrate(spring(1), [1, 0], [0, end], { tolerance });
    const [loose, tight] = evaluate([solve(10, 1e-5), solve(-10, 1e-12)]);
    expectClose(loose.value, [Math.cos(10), -Math.sin(10)], 1e-4);
    expectClose(tight.value, [Math.cos(10), Math.sin(10)], 1e-11);
    expect(tight.steps).toBeGreaterThan(10 * loose.steps);
    expectClose(evaluate(solve(10).value, { precision: "f32" }), loose.value, 1e-4);
  });

  it.each([1e-12, 1e12])("takes times and parts of the state in units of %d", (unit) => {
    const f = (t, [slow, x, v]) => p.vector([slow.neg(), v.mul(20), x.mul(-20)]).div(unit);
    const options = { absoluteTolerance: 1e-11 * Math.min(unit, 1) };
    const { value } = integrate(f, [1, unit, 0], [0, unit], options);
    const expected = [Math.exp(-1), unit * Math.cos(20), -unit * Math.sin(20)];
    expectClose(evaluate(value), expected, 1e-6, 0);
  });

  it("has the right derivatives at rest, where any step suits the state", () => {
    const [start, push] = [variable([0, 0]), variable(0)];
    const { value } = integrate((t, [x, v]) => [v, sin(x).neg()], start, [0, 20]);
    const [c, s] = [Math.cos(20), Math.sin(20)];
    expectClose(
      evaluate(p.jacobian(value, start)),
      [
        [c, s],
        [-s, c],
      ],
      1e-6,
    );
    const driven = integrate((t) => p.cos(t.mul(30)).mul(push), 0, [0, 5]).value;
    expectClose(evaluate(grad(driven, push)), Math.sin(150) / 30, 1e-7);
  });

  it("takes an empty span, a jump in f, and a pulse that is longer than longestStep", () => {
    const end = variable(0);
    const { value } = integrate((t, y) => y, 3, [0, end]);
    expectClose(evaluate([value, grad(value, end)]), [3, 3]);
    const pulse = (t) => p.iif(t.gt(5).and(t.lt(5.1)), 1, 0);
    expectClose(evaluate(integrate(pulse, 0, [0, 10], { longestStep: 0.05 }).value), 0.1, 1e-7);
  });

  it("records a history in the structure of the state", () => {
    const times = [0, 0.5, 0.5, 2];
    const f = (t, { x, turn }) => ({ x: x.neg(), turn: turn.mul(p.quaternion(0, 0, 0, 0.5)) });
    const { history, value } = evaluate(
      integrate(f, { x: 1, turn: p.Quaternion.identity() }, [0, 3], { times }),
    );
    const turn = (t) => [Math.cos(t / 2), 0, 0, Math.sin(t / 2)];
    expectClose(history, { x: times.map((t) => Math.exp(-t)), turn: times.map(turn) }, 1e-7);
    expectClose(value, { x: Math.exp(-3), turn: turn(3) }, 1e-7);
  });

  it("carries a large state whole, and goes back through it", () => {
    const rates = p.linspace(0, 2, 1500);
    const start = p.tensor(new Float64Array(1500).fill(1));
    const { value } = integrate((t, y) => y.mul(rates).neg(), start, [0, 1], { maxSteps: 100 });
    const [end, slopes, exact] = evaluate([value, grad(value.sum(), start), p.exp(rates.neg())]);
    expectClose([end, slopes], [exact, exact], 1e-7);
  });

  it.each([
    ["a solution that blows up", (t, y) => y.mul(y), 2],
    ["a stiff equation", (t, y) => y.mul(-1e7), 2],
    ["NaN in f", (t, y) => p.sqrt(t.neg().add(1)).mul(y), 2],
    ["NaN in the span", (t, y) => y, NaN],
    ["an endless span", (t, y) => y, Infinity],
  ])("says that it failed on %s", (_, f, end) => {
    const start = variable(1);
    const { value, converged, history } = integrate(f, start, [0, end], { times: [1.5] });
    expect(evaluate([converged, value, grad(value, start)])).toEqual([false, NaN, NaN]);
    if (end === 2) expect(evaluate(history)).toEqual([NaN]);
  });

  it("has no finite derivative when it fails at its first step", () => {
    const rate = variable(NaN);
    const { last, history } = integrate((t, y) => y.mul(rate), 1, [0, 1], { times: [0.5] });
    const slopes = [grad(last, rate), p.jvp(last, rate, 1), p.jvp(history, rate, 1)[0]];
    expect(evaluate(slopes)).toEqual([NaN, NaN, NaN]);
  });

  it("can be fitted by parameters that it cannot tell apart", () => {
    const times = listOf(10, (i) => (i + 1) / 2);
    const seen = p.tensor(
      times.map((t, i) => 4 * Math.exp(-0.6 * (1 - Math.exp(-t))) + 0.1 * Math.sin(7 * i)),
    );
    const path = ([rate, y0]) =>
      integrate((t, [x, y]) => [x.mul(y).mul(rate).neg(), y.neg()], [4, y0], [0, 5], { times });
    const { value } = p.leastSquares((b) => path(b).history.slice(null, 0).sub(seen), [1, 1]);
    expectClose(evaluate(value.product()), 0.6, 0.02);
  });

  it("tells how far it came", () => {
    expectClose(evaluate(integrate((t, y) => y.mul(y), 1, [0, 2]).time), 1, 1e-6);
  });

  it("nests in the other solvers", () => {
    const times = listOf(8, (i) => (i + 1) / 2);
    const seen = variable(times.map((t) => Math.cos(1.3 * t)));
    const path = (rate) => integrate(spring(rate), [1, 0], [0, 4], { times }).history;
    const { value } = p.leastSquares((rate) => path(rate).slice(null, 0).sub(seen), 1);
    const direct = p.leastSquares((rate) => p.cos(p.tensor(times).mul(rate)).sub(seen), 1).value;
    expectClose(evaluate([value, grad(value, seen)]), evaluate([direct, grad(direct, seen)]), 1e-6);

    const inner = (y) => p.findRoot((z) => z.pow(3).sub(y.pow(3)), y).value.neg();
    expectClose(evaluate(integrate((t, y) => inner(y), 1, [0, 1]).value), Math.exp(-1), 1e-7);
  });

  it("refuses what it cannot mean", () => {
    expect(() => integrate((t, y) => y, 1, [0, 1, 2])).toThrow(/use the option \{ times \}/);
    expect(() => integrate((t, y) => y[0], [1, 2], [0, 1])).toThrow(/must have the shape/);
    expect(() => integrate((t, y) => y, 1, [0, 1], { rtol: 1 })).toThrow(/but got "rtol"/);
  });
});

describeWith([pythonModule("scipy")], "integrate against SciPy", () => {
  it("follows a van der Pol oscillator", () => {
    const times = listOf(10, (i) => 2 * i + 1);
    const expected = python(
      `
from scipy.integrate import solve_ivp
result = solve_ivp(lambda t, y: [y[1], 5 * (1 - y[0] ** 2) * y[1] - y[0]], [0, 20], [2, 0],
                   "DOP853", data, rtol=1e-13, atol=1e-13).y.T`,
      times,
    );
    const f = (t, [x, v]) => [v, x.mul(x).neg().add(1).mul(5).mul(v).sub(x)];
    expectClose(evaluate(integrate(f, [2, 0], [0, 20], { times }).history), expected, 1e-6);
  });
});
