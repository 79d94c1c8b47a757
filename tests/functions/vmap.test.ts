import { afterAll, describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { randomList } from "../support/numbers.js";
import { seededRandom } from "../support/random.js";

const random = seededRandom(3);
const LENGTHS = [1, 2, 3, 7, 8, 9, 15, 16, 17, 31, 33, 100, 211];
const table = p.tensor(Float64Array.from(randomList(random, 40)));

const FUNCTIONS = {
  "one product": (x, y) => x.mul(y),
  "math and selects": (x, y) => p.iif(x.lt(y), p.atan2(y, x), p.exp(x).rem(y)),
  ints: (x, y) => p.floorDiv(x.mul(100).toInt(), y.mul(3).toInt()).xor(5).toFloat(),
  "a gradient in a loop": (x, y) =>
    p.loop(9, x, (t, i) => t.sub(p.grad(p.cos(t).sub(y).pow(2), t).div(i.add(4)))),
  "a gradient through a loop": (x, y) =>
    p.grad(
      p.loop(5, x, (t) => p.sin(t.mul(y))),
      y,
    ),
  "a lookup in a table": (x, y) => table.at(x.mul(20)).mul(y),
  "a scan": (x, y) => p.scan(4, x, (t) => t.mul(y)).history.sum(),
};

describe.each([Float64Array, Float32Array])("vmap on %o", (Type) => {
  const precision = Type === Float64Array ? "f64" : "f32";
  describe.each(INSTRUCTION_SETS)("with %s", (instructionSet) => {
    it.each(Object.entries(FUNCTIONS))("gives the scalar program's bits for %s", (_, fn) => {
      const [mapped, scalar] = [p.vmap(fn, { instructionSet }), p.jit(fn, { precision })];
      for (const length of LENGTHS) {
        const [xs, ys] = [0, 1].map(() => Type.from(randomList(random, length)));
        expect(mapped(xs, ys)).toEqual(xs.map((x, i) => scalar(x, ys[i])));
      }
    });
  });
});

describe("vmap", () => {
  it("takes numbers, plain arrays and other typed arrays", () => {
    const f = p.vmap((x, k) => x.mul(k));
    expect([f([1, 2], 3), f(Int32Array.of(1, 2), [4, 5]), f(new Float64Array(0), 1)]).toEqual([
      Float64Array.of(3, 6),
      Float64Array.of(4, 10),
      new Float64Array(0),
    ]);
  });

  it("gives an array for each scalar of the result", () => {
    const f = p.vmap((x) => ({ pair: p.vector([x, x.neg()]), positive: x.gt(0), one: 1 }));
    const of = (...numbers) => Float64Array.from(numbers);
    expect(f(of(-1, 2))).toEqual({
      pair: [of(-1, 2), of(1, -2)],
      positive: of(0, 1),
      one: of(1, 1),
    });
  });

  it("broadcasts tensors, and traces on traced ones", () => {
    const f = p.vmap((x, y) => x.mul(y));
    expect(f(p.tensor([[1], [2]]), [3, 4]).data).toEqual(Float64Array.of(3, 4, 6, 8));
    const k = p.variable(2);
    expect(p.evaluate(p.grad(f(Float64Array.of(3, 4), k).sum(), k))).toBe(7);
  });

  it("names what is wrong with its arguments", () => {
    const f = p.vmap((x, y) => x.add(y));
    expect(() => f(new Float64Array(3), new Float64Array(4))).toThrow(/Shapes \[3\] and \[4\]/);
    expect(() => f(1, 2)).toThrow(/at least one array/);
    const gone = new Float64Array(3);
    structuredClone(gone.buffer, { transfer: [gone.buffer] });
    expect(() => f(gone, 1)).toThrow(/detached/);
  });
});

describe("threads", () => {
  const before = p.threadCount();
  afterAll(() => p.setThreadCount(before));

  it("do not change any result", () => {
    const data = Float64Array.from(randomList(random, 801 * 403));
    const work = p.jit((grid) => {
      const blurred = p.stencil((a) => p.sin(a.at(0, 1)).mul(a.at(-1, 0)))(grid);
      return [
        p.exp(grid),
        grid.mul(grid).add(1).mul(3),
        blurred,
        grid.matmul(blurred.T.slice(null, [0, 131])),
        p.tanh(grid).sum(1),
        p.cos(grid).sum(0),
      ];
    });
    const resultsWith = (count) => {
      p.setThreadCount(count);
      return Buffer.concat(work(p.tensor(data, [801, 403])).map((t) => Buffer.from(t.data.buffer)));
    };
    const alone = resultsWith(1);
    expect([...work(p.tensor(data, [801, 403]))[0].data.slice(-3)]).toEqual(
      p.evaluate(p.exp(p.variable([...data.slice(-3)]))),
    );
    for (const count of [2, 3, 7])
      expect(resultsWith(count).equals(alone), `${count} threads`).toBe(true);
  });

  it("refuse a count that makes no sense", () => {
    expect(() => p.setThreadCount(0)).toThrow(/from 1 to 256, but got 0/);
  });
});

describe("a mapped function that reads traced values from outside", () => {
  it("follows a variable on tensors, and takes its initial value on typed arrays", () => {
    const k = p.variable(2);
    const scaled = p.vmap((x) => x.mul(k));
    expect(p.evaluate(p.grad(scaled(p.tensor([1, 2, 3])).sum(), k))).toBe(6);
    expect(scaled(Float64Array.of(1, 2, 3))).toEqual(Float64Array.of(2, 4, 6));
  });

  it("nests in another", () => {
    const outer = p.vmap((x) =>
      p
        .vmap((y) => y.mul(x))(p.tensor([1, 2, 3]))
        .sum(),
    );
    expect(outer([1, 2])).toEqual(Float64Array.of(6, 12));
  });
});

it("gives an empty typed array for an empty plain one", () => {
  expect(p.vmap((x) => x.add(1))([])).toEqual(new Float64Array(0));
});
