import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { check, iif, intervalOf, loop, state, variable } from "../../src/index.js";
import { listOf } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";

const ranged = (name, low, high) => variable(low, { name, range: [low, high] });
const found = (...values) =>
  check(...values).problems.map(({ kind, variables }) => [kind, variables]);
const array = (name, low, high, length = 600) =>
  variable(new Float64Array(length).fill(low), { name, range: [low, high] });

const [x, unit] = [ranged("x", -1, 4), ranged("unit", -1, 1)];

describe("in a loop", () => {
  it("a fault counts only if the loop gets that far", () => {
    const countdown = (count) =>
      loop(count, { left: 10, sum: 0 }, ({ left, sum }) => ({
        left: left.sub(1),
        sum: sum.add(unit.div(left)),
      })).sum;
    expect(found(countdown(10))).toEqual([]);
    expect(found(countdown(11))).toEqual([["division by zero", []]]);
  });

  it("the variables behind a carry are named", () => {
    const start = ranged("start", 1, 2);
    expect(found(loop(1e6, start, (y) => p.sqrt(y).add(x)))).toEqual([
      ["domain error", ["x", "start"]],
    ]);
  });

  it("counters and sums are bounded by the count", () => {
    const counting = (step) => loop(1e9, variable.int(0, { range: [0, 0] }), (n) => n.add(step));
    expect(intervalOf(counting(2)).high).toBe(2e9);
    expect(found(counting(2))).toEqual([]);
    expect(found(counting(3))[0][0]).toBe("integer overflow");
    const { high } = intervalOf(loop(1e6, 0, (sum, i) => sum.add(p.div(1, i.add(1)))));
    expect(high).toBeGreaterThan(14.39);
    expect(high).toBeLessThan(1.001e6);
  });

  it("a contraction settles near its true bounds, nested or not", () => {
    const settle = (input) => loop(1e6, 0, (y) => y.mul(0.9).add(input.mul(0.1)));
    expect(intervalOf(settle(x)).high).toBeCloseTo(4, 6);
    const nested = loop(1e6, x, (a) => loop(1e6, a, (b) => p.sin(settle(b))));
    expect(String(intervalOf(nested))).toBe("[-0.841471, 1]");
  });

  it("a guard works from inside and from outside", () => {
    const halving = () => loop(1e6, x, (y) => p.sqrt(y));
    expect(check(halving()).ok).toBe(false);
    expect(check(iif(x.ge(0), halving(), 0)).ok).toBe(true);
    expect(check(loop(1e6, x, (y) => iif(y.gt(0), p.log(y), 1))).ok).toBe(true);
  });
});

describe("with state", () => {
  it("an integrator is unbounded, unless it is clamped", () => {
    const [free, held] = [state(0, "free"), state(0, "held")];
    free.update(free.add(unit));
    held.update(p.clamp(held.add(unit), -0.5, 0.5));
    expect(found(p.asin(free), p.asin(held))).toEqual([["domain error", ["unit", "free"]]]);
  });

  it("a fault in an update counts", () => {
    const [ticks, phase] = [state.int(0, "ticks"), state.int(0, "phase")];
    ticks.update(ticks.add(1));
    phase.update(phase.add(1).rem(10));
    expect(found(ticks, phase)).toEqual([["integer overflow", ["ticks"]]]);
    expect(String(intervalOf(phase))).toBe("[0, 9]");
  });

  it("a value is followed down a long delay line", () => {
    const line = state(Array(100).fill(1));
    line.update(line.slice(1).concat(x));
    expect(String(intervalOf(line[0]))).toBe("[-1, 4]");
  });
});

describe("on whole arrays", () => {
  const a = array("a", -2, 3);

  it("elements are related to themselves", () => {
    expect(found(p.sqrt(a))).toEqual([["domain error", ["a"]]]);
    expect(
      found(p.sqrt(a.mul(a).sum()), iif(a.gt(0), p.log(a), 0), p.exp(a).div(p.exp(a).sum())),
    ).toEqual([]);
  });

  it("a guard does not cover other positions", () => {
    const flipped = p.log(a).reshape(20, 30).T.flatten();
    expect(check(iif(a.gt(0), flipped, 0)).ok).toBe(false);
    expect(check(iif(a.gt(0), p.log(a).sum(), 0)).ok).toBe(false);
    expect(check(iif(a.at(0).gt(0), p.log(a), 0)).ok).toBe(false);
  });

  it("a stencil's neighbours are not its centre", () => {
    const guarded = (offset) => p.stencil((u) => iif(u.at(0).gt(0), p.log(u.at(offset)), 0))(a);
    expect([check(guarded(0)).ok, check(guarded(1)).ok]).toEqual([true, false]);
  });

  it("sums and products count their terms", () => {
    expect(String(intervalOf(a.sum()))).toMatch(/^\[-1[23]\d\d, 1[89]\d\d\]$/);
    expect(String(intervalOf(a.reshape(20, 30).matmul(a.reshape(30, 20))))).toBe("[-180, 270]");
  });
});

describe.each(["f64", "f32"])("no sample lies outside its interval in %s", (precision) => {
  /** A random step for three carries. */
  function randomStep(random, inputs) {
    const binary = [
      p.add,
      p.add,
      p.sub,
      p.mul,
      p.div,
      p.minimum,
      p.maximum,
      p.atan2,
      (a, b) => iif(a.lt(b), a, b.mul(0.5)),
    ];
    const unary = [p.sin, p.sqrt, p.tanh, p.abs, p.exp, (a) => a.mul(0.7), (a) => a.mul(-0.3)];
    return (carries, ...more) => {
      const pool = [...carries, ...inputs, ...more];
      for (let i = 0; i < 4; i++) {
        const [a, b] = [random.pick(pool), random.pick(pool)];
        pool.push(random.next() < 0.5 ? random.pick(binary)(a, b) : random.pick(unary)(a));
      }
      const moved = (carry) =>
        random.pick([(term) => term, (term) => carry.add(term)])(random.pick(pool).toFloat());
      return carries.map(moved);
    };
  }

  function verify(random, inputs, outputs, runs) {
    const intervals = outputs.map((output) => intervalOf(output, { precision }));
    const isSafe = outputs.map((output) => check(output, { precision }).ok);
    const target = new p.Target({ precision });
    target.compile(outputs, inputs);
    for (let run = 0; run < runs; run++) {
      for (const input of inputs) {
        const [low, high] = input.nodes[0].variable.range;
        const pick = random.pick([() => low, () => high, () => random.between(low, high)]);
        target.writeValue(input, input.shape.length ? listOf(input.size, pick) : pick());
      }
      target.run();
      target.readValue(outputs).forEach((result, k) => {
        const stray = [result]
          .flat(9)
          .find((y) => !intervals[k].contains(y) || (isSafe[k] && Number.isNaN(y)));
        expect(stray, `output ${k}, in ${intervals[k]}`).toBeUndefined();
      });
    }
  }

  const inputsOf = (random) => [
    ranged("a", random.between(-2, 0.5), 1),
    ranged("b", 0.1, random.between(0.1, 3)),
  ];

  it("for loops", () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seededRandom(seed);
      const inputs = inputsOf(random);
      const count = random.pick([1, 7, 40, 30_000]);
      const { final, history } = p.scan(count, [inputs[0], 1, 0], randomStep(random, inputs));
      verify(random, inputs, count < 100 ? [...final, history[1]] : final, 6);
    }
  });

  it("for state", () => {
    for (let seed = 0; seed < 40; seed++) {
      const random = seededRandom(seed);
      const inputs = inputsOf(random);
      const states = [state(0.5), state(1), state(0)];
      randomStep(random, inputs)(states).forEach((next, k) => states[k].update(next));
      verify(random, inputs, states, 200);
    }
  });

  it("for arrays and their gradients", () => {
    const random = seededRandom(1);
    const [a, b] = [array("a", -0.3, 0.1), array("b", 0.1, 0.7)];
    const [left, right] = [a.reshape(20, 30), b.reshape(30, 20)];
    const loss = p.tanh(left.matmul(right)).sum();
    const outputs = [
      a.sum(),
      b.mean(),
      left.sum(0),
      right.sum(1),
      left.matmul(right),
      p.concat([a, b]),
      a.div(b),
      loss,
      p.grad(loss, b),
      p.grad(b.at(variable.int(7)), b),
    ];
    verify(random, [a, b], outputs, 20);
  });
});
