import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose } from "../support/numbers.js";

const { cond, evaluate, grad, hessian, jvp, loop, loopWhile, variable } = p;

const newton = (a, maxSteps = 50) =>
  loopWhile(
    1,
    (x) => p.abs(x.mul(x).sub(a)).gt(1e-12),
    (x) => x.add(p.div(a, x)).div(2),
    { maxSteps },
  );

describe.each(BACKENDS)("loopWhile, on %s", (_, run) => {
  it("stops when the condition fails, and says after how many steps", () => {
    let [x, steps] = [1, 0];
    for (; Math.abs(x * x - 2) > 1e-12; steps++) x = (x + 2 / x) / 2;
    expect(run(newton(variable(2)))).toEqual({ value: x, steps, finished: true });
    expect(run(newton(variable(2), steps)).finished).toBe(true);
    expect(run(newton(variable(2), 2))).toMatchObject({ steps: 2, finished: false });
    expect(run(newton(variable(2), 0))).toEqual({ value: 1, steps: 0, finished: false });
    expect(run(newton(variable(1)))).toEqual({ value: 1, steps: 0, finished: true });
  });

  it("does not pay for the steps that it may take", () => {
    expect(run(newton(variable(9), 2 ** 31 - 1).value)).toBeCloseTo(3, 12);
  });

  it("has first and second derivatives in both modes", () => {
    const a = variable(2);
    const { value } = newton(a);
    expectClose(run([grad(value, a), jvp(value, a, 1)]), [2 ** -1.5, 2 ** -1.5], 1e-9);
    expectClose(run(hessian(value, a)), -(2 ** -1.5) / 4, 1e-7);
  });

  it("goes backward through only the steps that it took", () => {
    const start = [0.9, 0.8, 0.7, 0.6, 0.5, 0.4, 0.3, 0.2];
    const shrink = (v, w) => v.mul(w).add(p.sin(v).mul(0.1));
    const loss = (w) =>
      loopWhile(
        w,
        (v) => v.sum().gt(2),
        (v) => shrink(v, w),
        { maxSteps: 99 },
      );
    for (const w of [variable(start), variable(Float64Array.from(start))]) {
      const { value, steps } = loss(w);
      const fixed = loop(run(steps), w, (v) => shrink(v, w)).sum();
      expectClose(run(grad(value.sum(), w)), run(grad(fixed, w)), 1e-12);
      expectClose(run(hessian(value.sum(), w)), run(hessian(fixed, w)), 1e-12);
    }
  });

  it("keeps a step that was never taken out of the derivative", () => {
    const v = variable([-1, 2, 3, 4, 5, 6, 7]);
    const step = (x) => x.add(p.sqrt(v).sum());
    const { value } = loopWhile(v[1], (x) => x.lt(0), step, { maxSteps: 5 });
    expect(run([grad(value, v), grad(value, v[0])])).toEqual([[0, 1, 0, 0, 0, 0, 0], 0]);
  });
});

describe.each(BACKENDS)("cond, on %s", (_, run) => {
  it.each([3, -3])("gives one side, with its derivatives, at %d", (at) => {
    const x = variable(at);
    const y = cond(
      x.gt(0),
      () => p.log(x),
      () => x.pow(3),
    );
    const expected = at > 0 ? [Math.log(3), 1 / 3, 1 / 3, -1 / 9] : [-27, 27, 27, -18];
    expectClose(run([y, grad(y, x), jvp(y, x, 1), hessian(y, x)]), expected, 1e-14);
  });

  it("does not run the other side, even where that reads nothing from the condition", () => {
    const [x, mode] = [variable(0.5), variable.int(0)];
    const endless = () => loop(2 ** 31 - 1, x, (y) => loop(2 ** 31 - 1, y, p.sin));
    const y = loop(2, x, (z) => cond(mode.eq(1), endless, () => z.mul(2)));
    expect(run([y, grad(y, x)])).toEqual([2, 4]);
  });

  it("joins numbers, ints, vectors and whole tensors", () => {
    const [flag, n] = [variable.bool(false), variable.int(3)];
    const data = variable(Float64Array.of(1, 2));
    const result = cond(
      flag,
      () => ({ n, mixed: n, v: [1, 2], t: p.zeros(2) }),
      () => ({ n: 4, mixed: 0.5, v: p.vector([n, 5]), t: data.mul(2) }),
    );
    expect(result.n.kind).toBe("int");
    expect(run(result)).toEqual({ n: 4, mixed: 0.5, v: [3, 5], t: [2, 4] });
  });
});

describe("in lanes", () => {
  const xs = Float64Array.from({ length: 103 }, (_, i) => ((i * 37) % 50) - 9.5);
  const collatz = (x) =>
    loopWhile(
      x.toInt(),
      (n) => n.gt(1),
      (n) =>
        cond(
          n.rem(2).eq(0),
          () => n.shr(1),
          () => n.mul(3).add(1),
        ),
      { maxSteps: 100 },
    );

  it("each element takes its own steps and sides", () => {
    const each = (x) => {
      const { value, steps, finished } = collatz(x);
      const root = cond(
        x.gt(0),
        () => newton(x).value,
        () => x.neg(),
      );
      return [value.toFloat(), steps.toFloat(), finished.toFloat(), root, grad(root, x)];
    };
    const columns = p.vmap(each)(xs);
    const alone = p.jit(each);
    xs.forEach((x, i) => expect(columns.map((column) => column[i])).toEqual(alone(x)));
  });

  it("a lane that a branch has left out does not keep a loop in it running", () => {
    const settle = (x) =>
      loopWhile(
        x,
        (y) => y.ne(0.5),
        (y) => y.sub(1),
        { maxSteps: 2 ** 31 - 1 },
      );
    const ys = p.vmap((x) =>
      cond(
        x.gt(0),
        () => settle(x).steps.toFloat(),
        () => -1,
      ),
    )(xs);
    expect([...ys]).toEqual([...xs].map((x) => (x > 0 ? x - 0.5 : -1)));
  });
});

describe("check and drawGraph", () => {
  const x = variable(1, { name: "x", range: [-1, 4] });

  it("know that a side runs only under its condition", () => {
    expect(
      p.check(
        cond(
          x.gt(0),
          () => p.log(x),
          () => 0,
        ),
      ).ok,
    ).toBe(true);
    expect(
      p.check(
        cond(
          x.lt(0),
          () => p.log(x),
          () => 0,
        ),
      ).ok,
    ).toBe(false);
    expect(
      String(
        p.intervalOf(
          cond(
            x.gt(0),
            () => x,
            () => x.neg(),
          ),
        ),
      ),
    ).toBe("[0, 4]");
  });

  it.each([5, 1e6])("know that a step runs only under its condition, with %d steps", (maxSteps) => {
    const logs = (bound) =>
      loopWhile(
        x,
        (y) => y.gt(bound),
        (y) => p.log(y),
        { maxSteps },
      ).value;
    expect([p.check(logs(0)).ok, p.check(logs(-0.5)).ok]).toEqual([true, false]);
    expect(p.intervalOf(logs(0)).contains(-1)).toBe(true);
  });

  it("draw both sides, and the condition of a loop", async () => {
    const dot = await p
      .drawGraph(
        cond(
          x.gt(0),
          () => newton(x).value,
          () => p.sin(x),
        ),
      )
      .toDot();
    for (const label of ["then", "else", "cond", "while", "loop of at most 50 steps", "sin"])
      expect(dot).toContain(`label="${label}"`);
  });
});

describe("what cannot be meant is refused", () => {
  const x = variable(1);
  it.each([
    [
      () =>
        loopWhile(
          x,
          (y) => y.gt(0),
          (y) => y,
        ),
      /maxSteps/,
    ],
    [
      () =>
        loopWhile(
          x,
          (y) => y.gt(0),
          (y) => y,
          { maxsteps: 3 },
        ),
      /"maxsteps"/,
    ],
    [
      () =>
        loopWhile(
          x,
          (y) => y,
          (y) => y,
          { maxSteps: 3 },
        ),
      /must be one bool/,
    ],
    [
      () =>
        loopWhile(
          variable([1, 2]),
          (v) => v.gt(0),
          (v) => v,
          { maxSteps: 3 },
        ),
      /all\(\) or any/,
    ],
    [() => cond(x.gt(0), x, () => x), /takes a function/],
    [
      () =>
        cond(
          x.gt(0),
          () => x,
          () => [x, x],
        ),
      /must have the shape/,
    ],
    [
      () =>
        cond(
          x.gt(0),
          () => x,
          () => x.gt(1),
        ),
      /must hold a traced float/,
    ],
    [
      () =>
        cond(
          x.gt(0),
          () => x,
          () => {},
        ),
      /returned nothing/,
    ],
  ])("%#", (trace, message) => expect(() => evaluate(trace())).toThrow(message));
});
