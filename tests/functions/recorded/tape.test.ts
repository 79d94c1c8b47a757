import { describe, expect, it } from "vitest";
import * as p from "../../../src/index.js";
import {
  abortRecording,
  ad,
  adfun,
  condexpEq,
  condexpGe,
  condexpGt,
  condexpLe,
  condexpLt,
  independent,
  value,
} from "../../../src/tape.js";
import { BACKENDS } from "../../support/backends.js";
import { expectClose, listOf } from "../../support/numbers.js";

function record(point, fn) {
  const ax = independent(point);
  return adfun(ax, fn(...ax));
}

describe("a recorded function", () => {
  it("sweeps forward and back from its recording point", () => {
    const f = record([2, 3], (a, b) => [a.mul(2).mul(b)]);
    expect(f.forward(1, [1, 0])).toEqual([6]);
    expect(f.reverse(2, [1])).toEqual([0, 2]);
    expect(f.reverse(1, [1])).toEqual([6, 4]);
    expect(f.forward(0, new Float64Array([5, 7]))).toEqual([70]);
    expect(f.forward(2, [0, 1])).toEqual([10]);
    expect([f.domain, f.range, f.size]).toEqual([2, 1, 2]);
  });

  it("gives Jacobians and Hessians, and leaves its curve alone", () => {
    const f = record([1, 1], (a, b) => [a.mul(a).mul(b), p.exp(b), 4]);
    expectClose(f.jacobian([2, 0]), [
      [0, 4],
      [0, 1],
      [0, 0],
    ]);
    expectClose(f.hessian([2, 0], [1, 3, 9]), [
      [0, 4],
      [4, 3],
    ]);
    expectClose(f.forward(1, [1, 0]), [2, 0, 0]);
  });

  it("may ignore an input, and give back an input, a constant or an outside value", () => {
    const f = record([0, 0], (_, b) => [b, 7, p.variable(8), p.variable.int(9), b]);
    expect(f.forward(0, [1, 2])).toEqual([2, 7, 8, 9, 2]);
    expect(f.forward(1, [3, 4])).toEqual([4, 0, 0, 0, 4]);
  });

  it("keeps its own copy of a coefficient", () => {
    const f = record([0], (a) => [a.mul(a)]);
    const point = [3];
    f.forward(0, point);
    point[0] = 100;
    expect(f.forward(1, [1])).toEqual([6]);
  });

  it("chooses again at every evaluation", () => {
    const choices = [condexpLt, condexpLe, condexpEq, condexpGe, condexpGt];
    const f = record([0, 1], (a, b) => choices.map((choose) => choose(a, b, 1, 0)));
    expect([1, 2, 3].map((a) => f.forward(0, [a, 2]))).toEqual([
      [1, 1, 0, 0, 0],
      [0, 1, 1, 1, 0],
      [0, 0, 0, 1, 1],
    ]);
    expect(condexpLt(1, 2, 3, 4)).toBe(3);
  });

  it("says what is wrong with a call", () => {
    const f = record([1, 2], (a) => [a]);
    expect(() => f.forward(2, [0, 0])).toThrow(/Call forward\(1, …\) first/);
    expect(() => f.reverse(0, [1])).toThrow(/from 1 to 1000, but got 0/);
    expect(() => f.forward(0, [1])).toThrow(/length 2, but got length 1/);
    expect(() => f.jacobian([1, "2"])).toThrow(/the string "2"/);
    expect(f.reverse(1, [1])).toEqual([1, 0]);
  });
});

describe("a recording", () => {
  it("lifts numbers and reads values", () => {
    const [a] = independent([3]);
    expect(value([a.mul(ad(2)), a.lt(4), ad([[1], [2]])])).toEqual([6, true, [[1], [2]]]);
  });

  it("needs the inputs as they were given", () => {
    const ax = independent([1, 2]);
    expect(() => adfun([ax[1], ax[0]], ax)).toThrow(/what independent\(\) returned/);
    expect(() => independent([])).toThrow(/at least one/);
  });

  it("can be dropped", () => {
    const [open, closed] = [independent([1]), independent([2])];
    const f = adfun(closed, closed);
    abortRecording();
    expect(() => adfun(open, open)).toThrow(/dropped/);
    expect(f.forward(0, [5])).toEqual([5]);
    expect(record([1], (a) => [a.neg()]).forward(0, [5])).toEqual([-5]);
  });
});

describe("two levels", () => {
  it("differentiate a function built from another's Jacobian", () => {
    const ax = independent([0.5, 2]);
    const inner = record(ax, (u, v) => [p.sin(u).mul(v.pow(3))]);
    const [[du, dv]] = inner.jacobian(ax);
    const outer = adfun(ax, [ax[1].mul(du).add(dv)]);
    const [u, v] = [1.2, -0.7];
    const [sine, cosine] = [Math.sin(u), Math.cos(u)];
    expectClose(outer.forward(0, [u, v]), [cosine * v ** 4 + 3 * sine * v ** 2]);
    expectClose(outer.jacobian([u, v]), [
      [3 * cosine * v ** 2 - sine * v ** 4, 4 * cosine * v ** 3 + 6 * sine * v],
    ]);
  });

  it("keep the levels apart", () => {
    // d/dx of x · (d/dy of x + y) is 1. Confusing the two variables gives 2.
    const f = record([1], (x) => [x.mul(record([x], (y) => [x.add(y)]).reverse(1, [1])[0])]);
    expect(f.jacobian([5])).toEqual([[1]]);
  });

  it("let an inner function use an outer value", () => {
    const ax = independent([3]);
    const inner = record([1], (y) => [y.mul(y).mul(ax[0])]);
    expect(inner.forward(0, [2])).toEqual([12]);
    expect(adfun(ax, inner.jacobian(ax)[0]).forward(0, [5])).toEqual([50]);
  });

  it.each(BACKENDS)("give traced results for traced arguments, on %s", (_, run) => {
    const f = record([0, 0], (a, b) => [a.mul(a).mul(b)]);
    const x = p.variable(3);
    const results = [
      f.forward(0, [x, x]),
      f.forward(1, [1, 0]),
      f.reverse(2, [x]),
      f.hessian([x, 2], [1]),
    ];
    expect(run(results)).toEqual([
      [27],
      [18],
      [18, 18],
      [
        [4, 6],
        [6, 0],
      ],
    ]);
    expect(run(p.grad(results[1][0], x))).toBe(12);
  });
});

describe("optimize", () => {
  it("turns 10,000 additions into one product", () => {
    const f = record([1], (a) => [listOf(10_000, () => a).reduce((sum, term) => sum.add(term), a)]);
    expect(f.size).toBe(10_000);
    f.forward(0, [2]);
    f.optimize();
    expect(f.size).toBe(1);
    expect([f.forward(1, [1]), f.forward(0, [3])]).toEqual([[10_001], [30_003]]);
  });

  it("shares equal expressions, and keeps every value", () => {
    const fn = (a, b) => {
      const shared = a.add(b);
      return [
        p
          .sin(a.mul(b))
          .sub(shared)
          .add(1)
          .add(p.sin(b.mul(a)))
          .sub(shared.neg())
          .add(2)
          .sub(b)
          .sub(b),
        shared,
        a.sub(a),
      ];
    };
    const [f, g] = [record([1, 2], fn), record([1, 2], fn)];
    g.optimize();
    expect(g.size).toBeLessThan(f.size);
    expectClose(g.forward(0, [0.3, 4]), f.forward(0, [0.3, 4]));
    expectClose(g.jacobian([0.3, 4]), f.jacobian([0.3, 4]));
    expect(g.forward(0, [Infinity, 0])[2]).toBeNaN();
  });
});

describe("loops and arrays in a recording", () => {
  it("are unrolled", () => {
    const f = record([0.5], (k) => [
      p.loop(100, 1, (y, i) => p.rungeKutta4((_, y) => k.mul(y), i, y, 0.01)),
    ]);
    expectClose(
      [1, 0, 0].map((x, k) => f.forward(k + 1, [x])[0]),
      [1, 1 / 2, 1 / 6].map((c) => c * Math.exp(0.5)),
      1e-7,
    );
  });

  it("give what grad and hessian give", () => {
    const data = p.tensor(
      Float64Array.from({ length: 300 }, (_, i) => Math.sin(i)),
      [10, 30],
    );
    const fn = (a, b) => {
      const wave = p.tanh(data.mul(a));
      const { history } = p.scan(5, a, (y, i) => p.sin(y.mul(b)).add(wave.at(i, 2)));
      const looked = history.at(b.toInt());
      return [
        wave.matmul(data.T).sum().mul(b),
        p.concat([history, history]).sum(),
        looked,
        p.grad(looked, a),
      ];
    };
    const f = record([0, 0], fn);
    const x = p.variable([0.3, 2.5]);
    const outputs = p.vector(fn(...x));
    expectClose(f.forward(0, [0.3, 2.5]), p.evaluate(outputs));
    expectClose(
      f.hessian([0.3, 2.5], [1, 1, 1, 1]),
      p.evaluate(p.hessian(outputs.sum(), x)),
      1e-10,
    );
  });

  it("are refused at once if they are too long", () => {
    expect(() => record([1], (a) => [p.loop(1e9, a, (y) => p.sin(y))])).toThrow(/Use grad/);
  });

  it("can themselves be made inside a loop", () => {
    const newton = p.loop(8, 1, (x) => {
      const f = record([x], (u) => [u.mul(u).sub(2)]);
      return x.sub(f.forward(0, [x])[0].div(f.forward(1, [1])[0]));
    });
    expectClose(p.evaluate(newton), Math.SQRT2);
  });

  it("do not move a state on", () => {
    const count = p.state(1);
    count.update(count.add(1));
    const f = record([1], (a) => [a.mul(count)]);
    expect([f.forward(0, [3]), f.forward(0, [3])]).toEqual([[3], [3]]);
  });
});
