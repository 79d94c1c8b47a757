import { Worker } from "node:worker_threads";
import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { addonPath } from "../../src/support/node/addon.js";
import { BACKENDS } from "../support/backends.js";
import { expectClose, listOf } from "../support/numbers.js";

/** What `loop` does, unrolled. */
function unrolledLoop(count, initial, step) {
  return listOf(count, (i) => i).reduce((carry, i) => step(carry, p.variable.int(i)), initial);
}

describe.each(BACKENDS)("loops on %s", (_, run) => {
  it("carry trees, and count their steps", () => {
    const start = { pair: [0, 1], v: p.vector([1, 2]), n: p.variable.int(0), even: true };
    const end = p.loop(10, start, ({ pair: [a, b], v, n, even }, i) => ({
      pair: [b, a.add(b)],
      v: v.add(1),
      n: n.add(i),
      even: even.not(),
    }));
    expect(run(end)).toEqual({ pair: [55, 89], v: [11, 12], n: 45, even: true });
  });

  it("swap their carries", () => {
    expect(run(p.loop(4, [1, 2, 3], ([a, b, c]) => [b, c, a]))).toEqual([2, 3, 1]);
  });

  it("give the initial carry after no steps", () => {
    const { final, history } = p.scan(0, 7, (x) => x.add(1));
    expect(run([final, history])).toEqual([7, []]);
  });

  it("nest, and see the counters around them", () => {
    expect(
      run(p.loop(4, 0, (sum, i) => p.loop(3, sum, (inner, j) => inner.add(i.mul(10).add(j))))),
    ).toBe(192);
  });

  it("collect each step in a scan", () => {
    const { history } = p.scan(
      3,
      { x: 1, v: p.vector([0, 10]), n: p.variable.int(5) },
      ({ x, v, n }) => ({ x: x.mul(2), v: v.add(x), n: n.sub(1) }),
    );
    expect(run(history)).toEqual({
      x: [2, 4, 8],
      v: [
        [1, 11],
        [3, 13],
        [7, 17],
      ],
      n: [4, 3, 2],
    });
  });

  it("hold a gradient", () => {
    const goal = p.variable(3);
    expectClose(run(p.loop(200, 0, (x) => x.sub(p.grad(x.sub(goal).pow(2), x).mul(0.1)))), 3);
  });

  // Few inputs go forward through a loop, and many go backward through its history.
  it.each([2, 9])(
    "have the derivatives of their unrolled form, to third order, in %i inputs",
    (count) => {
      const k = p.variable(listOf(count, (i) => 0.3 + i / 10));
      const derivatives = (loop) => {
        const [a, b] = loop(5, [k[0], p.variable(0.5)], ([x, y], i) => [
          loop(2, y, (z) => p.sin(z.mul(k[1])).add(k.sum().mul(x))),
          p.iif(x.gt(0.6), p.sqrt(x.sub(0.6)), x.mul(i).div(4)),
        ]);
        const loss = a.mul(b);
        const curvature = p.hessian(loss, k);
        return [p.grad(loss, k), curvature, p.grad(curvature.at(0, 1), k)];
      };
      expectClose(run(derivatives(p.loop)), run(derivatives(unrolledLoop)), 1e-10);
    },
  );

  it.each([2, 9])("keep a NaN in a branch not taken out of derivatives, in %i inputs", (count) => {
    const k = p.variable(listOf(count, () => -1));
    const y = p.loop(3, k[0], (x) => p.iif(x.gt(0), p.sqrt(x), x.add(k.sum())));
    expect(run(p.grad(y, k))).toEqual(listOf(count, (i) => (i === 0 ? 4 : 3)));
  });

  it("refuse a value that leaked out of the step", () => {
    let leaked;
    p.loop(2, 1, (x) => (leaked = x.mul(2)));
    expect(() => run(leaked)).toThrow(/exists only inside the function that loop/);
  });
});

describe("a long loop", () => {
  it("takes 100,000 RK4 steps in under 4 KB, with the gradient of the closed form", () => {
    const k = p.variable(0.7);
    const y = p.loop(100_000, 2, (y) => p.rungeKutta4((_t, y) => y.mul(k), 0, y, 1.5e-5));
    const target = new p.Target();
    const program = target.compile(y, p.grad(y, k));
    target.run();
    expect(program.codeSize + program.dataSize).toBeLessThan(4096);
    expectClose(
      target.readValue([y, p.grad(y, k)]),
      [2 * Math.exp(1.05), 3 * Math.exp(1.05)],
      1e-10,
    );
  });

  it("is differentiated in an array that it indexes", () => {
    const samples = p.variable(new Float64Array(50_000).fill(3));
    const total = p.loop(samples.size, 0, (sum, i) => sum.add(samples.at(i).pow(2).mul(i)));
    expect(p.evaluate(p.grad(total, samples))).toEqual(listOf(samples.size, (i) => 6 * i));
  });

  it("can be interrupted, which leaves the state as it was", async () => {
    const runs = p.state(0);
    runs.update(runs.add(p.loop(2 ** 31 - 1, 0, (x) => p.loop(2 ** 31 - 1, x, (y) => y.add(1)))));
    const target = new p.Target();
    target.compile(runs);
    const script = `const m = { exports: {} }; process.dlopen(m, ${JSON.stringify(addonPath())}); setInterval(m.exports.interrupt, 5);`;
    const interrupter = new Worker(script, { eval: true });
    expect(() => target.run()).toThrow(/interrupted/);
    await interrupter.terminate();
    expect(target.readValue(runs)).toBe(0);
  });
});

describe("state", () => {
  it("is kept from run to run, and all of it moves on at once", () => {
    const [a, b] = [p.state(0), p.state(1)];
    a.update(b);
    b.update(a.add(b));
    const [kept, notKept] = [a.mul(10), a.mul(100)];
    const target = new p.Target();
    target.compile(kept);
    target.run(10);
    expect(target.readValue([a, b, kept, notKept])).toEqual([55, 89, 340, 3400]);
    target.writeValue([a, b], [0, 1]);
    target.run();
    expect(target.readValue([a, b])).toEqual([1, 1]);
  });

  it("can be a vector, an int or a bool", () => {
    const [line, ticks, phase] = [p.state([0, 0, 0]), p.state.int(1), p.state.bool(false)];
    line.update([ticks, line[0], line[1]]);
    ticks.update(ticks.add(1));
    phase.update(phase.not());
    const target = new p.Target();
    target.compile(line, phase);
    target.run(5);
    expect(target.readValue([line, ticks, phase])).toEqual([[5, 4, 3], 6, true]);
  });
});

describe("a mistake with loops and state is named", () => {
  it.each([
    [() => p.loop(1.5, 0, (x) => x), /whole number.* but got 1.5/],
    [() => p.loop(p.variable.int(3), 0, (x) => x), /plain whole number.* a traced int/],
    [() => p.loop(3, 0, () => {}), /returned nothing/],
    [() => p.loop(3, [0, 0], ([x]) => [x]), /shape \[scalar,scalar\], but has \[scalar\]/],
    [() => p.loop(3, p.variable.int(0), (x) => x.div(2)), /traced int where it has a float/],
    [() => p.state([0, 0]).update(1), /shape \[2\], but has scalar/],
    [
      () => p.evaluate(p.scan(2 ** 28 - 1, [0, 0], (x) => x).history.map((h) => h.sum())),
      /more than 2 GB/,
    ],
  ])("%s", (mistake, message) => expect(mistake).toThrow(message));
});

it("runs a delay line of 30,000 states, of which only the last is read", () => {
  const line = p.state(new Array(30_000).fill(0));
  const taps = line.toArray();
  line.update([taps[0].add(1), ...taps.slice(0, -1)]);
  const target = new p.Target();
  target.compile(taps.at(-1));
  target.run(30_002);
  expect(target.readValue(taps.at(-1))).toBe(3);
});
