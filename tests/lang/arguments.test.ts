import { spawnSync } from "node:child_process";
import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";

const { evaluate, jit, variable } = p;
const [x, v, m] = [
  variable(2),
  variable([1, 2]),
  variable([
    [1, 2],
    [3, 4],
  ]),
];

describe("an argument or option too many", () => {
  it.each([
    () => p.maximum(1, 2, 9),
    () => p.log(8, 2),
    () => p.round(2.345, 2),
    () => x.add(1, 2),
    () => v.sum(0),
    () => v.max(0),
    () => m.sum(0, { keepdims: true }),
    () => m.mean(0, 1),
    () => m.max(0, { keepdims: true }),
    () => m.matmul(m, m),
    () => p.grad(x, x, x),
    () => p.loop(2, x, (y, i) => p.log(y, i)),
    () => p.loop(2, x, (y) => p.log(y, 2)),
  ])("is refused: %s", (mistake) =>
    expect(mistake).toThrow(/takes no further argument|takes the options/),
  );

  it("is not what map, reduce, Array.from and loop pass", () => {
    const xs = [0.5, NaN, 2];
    for (const results of [
      xs.map(p.sin),
      Array.from(xs, p.sin),
      [...Float64Array.from(xs).map(p.sin)],
    ])
      expect(results).toEqual(xs.map(Math.sin));
    expect([1, 9, 2].reduce(p.maximum)).toBe(9);
    expect([4, 9].map(jit(p.sqrt))).toEqual([2, 3]);
    expect(evaluate([v.map(p.neg), p.loop(2, 16, p.sqrt), [[1], [2]].map(p.vector)])).toEqual([
      [-1, -2],
      2,
      [[1], [2]],
    ]);
  });
});

it("a bool counts as 0 or 1 in a product, and in nothing else", () => {
  const [yes, no] = [x.gt(0), x.lt(0)];
  expect(
    evaluate([x.mul(yes), no.mul(x), p.mul(3, yes), m.mul(m.gt(2)), p.grad(x.mul(yes), x)]),
  ).toEqual([
    2,
    0,
    3,
    [
      [0, 0],
      [3, 4],
    ],
    1,
  ]);
  expect(variable.int(3).mul(yes).kind).toBe("int");
  expect(() => x.add(yes)).toThrow(/A bool is not a number/);
});

it("jit takes ints where it is told to", () => {
  const f = jit((n, k, y) => [n.shl(k[1]), n.mul(n), y.div(2)], { ints: [0, 1] });
  expect(f(65536, [0, 2], 3)).toEqual([262144, 0, 1.5]);
  expect(evaluate(f(3, Int32Array.of(0, 1), x))).toEqual([6, 9, 1]);
  expect(() => f(1.5, [0, 1], 1)).toThrow(/Argument 1 is listed in ints, but it holds 1.5/);
  expect(() => f(x, [0, 1], 1)).toThrow(/holds a traced float/);
  expect(() => jit((n) => n.shl(1))(1)).toThrow(/option ints/);
});

describe("a stencil", () => {
  const box = p.stencil((a) => a.slice([-1, 2], [-1, 2]).mean(), { mode: "nearest" });

  it.each([3, 40])("reads an image's bytes, %d to a side, by slices of neighbours", (n) => {
    const bytes = new Uint8ClampedArray(n * n).with(n + 1, 255);
    const image = p.tensor(bytes, [n, n]);
    expect(box(image).data[0]).toBe(255 / 9);
    expect(box.neighborhood).toEqual([
      [-1, 1],
      [-1, 1],
    ]);
    expect(box.into(new Uint8ClampedArray(n * n), image)[0]).toBe(28);
    const untouched = new Uint8Array(n * n).fill(7);
    expect(() => box.into(untouched, image)).toThrow(/28.33.* a Uint8Array cannot hold/);
    expect(untouched[0]).toBe(7);
  });

  it("drops the axis of a single offset, and refuses an open range", () => {
    const slope = p.stencil((a) => a.slice(0, [-1, 2, 2]).toVector().dot([-1, 1]));
    expect([...slope([[1, 2, 4]]).data]).toEqual([0, 3, 0]);
    expect([...p.stencil((a) => a.at(1)).into(new Int16Array(2), Int16Array.of(1, -5))]).toEqual([
      -5, 0,
    ]);
    expect(() => p.stencil((a) => a.slice([-1]).sum())([1, 2])).toThrow(/plain whole offsets/);
  });
});

describe("check", () => {
  it("finds what went wrong while constants were folded", () => {
    const zero = x.mul(0);
    for (const result of [
      zero.div(zero).add(x),
      p.zeros(2000).div(0).sum(),
      p.loop(2, x, (y) => y.add(p.log(zero))),
    ])
      expect(p.check(result).ok).toBe(false);
    expect(p.check(zero.div(zero).mul(2)).problems[0].expression).toBe("0 / 0");
    expect(p.check(p.iif(x.mul(x).lt(0), zero.div(zero), 1)).ok).toBe(true);
  });

  it("finds that a product of a loop's counter wraps", () => {
    const last = (scale) => p.loop(3001, 0, (_, i) => scale(i));
    const wrapped = last((i) => i.mul(1e6));
    expect(evaluate(wrapped)).toBe(3e9 | 0);
    expect(p.check(wrapped).problems.map(({ kind }) => kind)).toEqual(["integer overflow"]);
    expect(evaluate(last((i) => i.toFloat().mul(1e6)))).toBe(3e9);
  });
});

it("a trace that would fill the heap is refused, and the process goes on", () => {
  const script = `
    import { evaluate, variable } from "./src/index.js";
    const trace = (count) => { let y = variable(1); for (let i = 0; i < count; i++) y = y.add(1); return y; };
    try { trace(3e7); } catch (error) { console.log(error.message); }
    console.log(evaluate(trace(3e5)));`;
  const flags = ["--max-old-space-size=400", "--import=tsx", "--input-type=module", "-e", script];
  const { stdout, status } = spawnSync(process.execPath, flags, { encoding: "utf8" });
  expect([stdout, status]).toEqual([
    expect.stringMatching(/^Tracing stopped, .* use loop\(\).*\n300001\n$/),
    0,
  ]);
});
