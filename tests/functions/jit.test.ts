import { describe, expect, it, vi } from "vitest";
import * as p from "../../src/index.js";

describe("jit", () => {
  it("is right for 1 and then 1.5, and traces once", () => {
    const trace = vi.fn((x) => x.div(2).add(x.rem(1)));
    const f = p.jit(trace);
    expect([f(1), f(1.5), f(-0.25)]).toEqual([0.5, 1.25, -0.375]);
    expect(trace).toHaveBeenCalledTimes(1);
  });

  it("takes an argument that it does not use, and returns one unchanged", () => {
    const second = p.jit((_, y) => y);
    expect([second(1, 2), second(3, 4), second(5, [6]), second(7, 8), second(0, true)]).toEqual([
      2,
      4,
      [6],
      8,
      true,
    ]);
  });

  it("compiles again for a longer array", () => {
    const total = p.jit((v) => v.sum());
    expect([
      total([1, 2]),
      total([1, 2, 3]),
      total([4, 5]),
      total([
        [1, 2],
        [3, 4],
      ]),
      total([]),
    ]).toEqual([3, 6, 9, 10, 0]);
  });

  it("takes and gives objects and arrays", () => {
    const f = p.jit(({ gain, parts: [v, on] }) => ({
      out: p.iif(on, v.mul(gain), 0),
      same: [gain],
    }));
    expect(f({ gain: 2, parts: [[1, 2], true] })).toEqual({ out: [2, 4], same: [2] });
    expect(f({ parts: [[1, 2], false], gain: 3 })).toEqual({ out: [0, 0], same: [3] });
  });

  it("gives data for data, in its precision, and a new array each time", () => {
    const f = p.jit((t) => [t.mul(0.1), t, t.sum()]);
    const input = Float32Array.of(1, 2);
    const [[scaled, same, total], [again]] = [f(input), f(Float32Array.of(3, 4))];
    expect([scaled.data, same.data, total]).toEqual([Float32Array.of(0.1, 0.2), input, 3]);
    expect(same.data).not.toBe(input);
    expect(again.data).not.toBe(scaled.data);
  });

  it("traces when given traced values, so it composes and differentiates", () => {
    const cube = p.jit((x, k) => x.pow(3).mul(k));
    expect(cube(2, 1)).toBe(8);
    expect(p.jit((x) => p.grad(cube(x, 2), x))(2)).toBe(24);
  });

  it("keeps state from call to call", () => {
    const total = p.jit((x) => {
      const sum = p.state(0);
      sum.update(sum.add(x));
      return sum;
    });
    expect([total(1), total(2), total(3)]).toEqual([1, 3, 6]);
  });

  it.each([
    [() => p.jit(3), /jit\(\) takes a function, but got 3/],
    [() => p.jit((x) => x)("1"), /Argument 1 .* the string "1"/],
    [() => p.jit(() => {})(1), /returned nothing/],
    [() => p.jit((x) => x, { precison: "f32" }), /Unknown option "precison"/],
  ])("names a mistake: %s", (mistake, message) => expect(mistake).toThrow(message));
});

it("runs at once on a tensor of constants, whatever its size", () => {
  const total = p.jit((t) => t.sum());
  expect([total(p.eye(3)), total(p.arange(4)), total(p.arange(2000))]).toEqual([3, 6, 1_999_000]);
});
