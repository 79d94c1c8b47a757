import { inspect } from "node:util";
import { describe, expect, it } from "vitest";
import { DISPLAY } from "../../src/support/bundle.js";
import * as p from "../../src/index.js";
import { check, iif, intervalOf, variable } from "../../src/index.js";

const ranged = (name, low, high) => variable(low, { name, range: [low, high] });
const rangedInt = (name, low, high) => variable.int(low, { name, range: [low, high] });
const found = (...values) =>
  check(...values).problems.map(({ kind, expression, variables }) => [kind, expression, variables]);

const [x, y, positive] = [ranged("x", -1, 4), ranged("y", -2, 2), ranged("positive", 1, 3)];
const [i, n] = [rangedInt("i", -50_000, 50_000), rangedInt("n", 0, 9)];
const free = variable(1, "free");

describe("check finds", () => {
  it("a division by zero, and names only the divisor's variables", () => {
    expect(found(y.div(x.sub(positive)))).toEqual([
      ["division by zero", "y / (x - positive)", ["x", "positive"]],
    ]);
    for (const value of [x.rem(y), i.rem(n), p.floorDiv(i, n), y.pow(-2), free.div(free)]) {
      expect(new Set(found(value).map(([kind]) => kind))).toContain("division by zero");
    }
  });

  it("each domain error once, where the NaN is made", () => {
    expect(found(p.sin(p.sqrt(x)).add(p.acos(y)))).toEqual([
      ["domain error", "sqrt(x)", ["x"]],
      ["domain error", "acos(y)", ["y"]],
    ]);
    expect(found(p.log(p.abs(x)), x.pow(1.5))).toHaveLength(2);
  });

  it("the cause of an infinity, and not each of its effects", () => {
    const ratio = x.div(y);
    expect(found(p.sin(ratio.mul(x).sub(ratio)))).toEqual([["division by zero", "x / y", ["y"]]]);
    expect(found(p.sin(p.exp(free)))).toEqual([["domain error", "sin(exp(free))", ["free"]]]);
  });

  it("integer overflow", () => {
    expect(found(i.mul(i))).toEqual([["integer overflow", "i * i", ["i"]]]);
    expect(check(i.mul(i)).problems[0].interval.high).toBe(2.5e9);
    expect(found(i.shl(16), free.toInt(), variable.int(0).neg())).toHaveLength(3);
  });

  it("what happens only in f32", () => {
    const tiny = ranged("tiny", 1e-30, 1);
    expect(check(p.div(1, tiny.mul(tiny))).ok).toBe(true);
    expect(check(p.div(1, tiny.mul(tiny)), { precision: "f32" }).ok).toBe(false);
  });

  it("a fault that its guard does not quite cover", () => {
    const root = p.sqrt(x);
    for (const value of [
      iif(x.ge(0), p.log(x), 0),
      iif(y.gt(0), root, 0),
      iif(x.gt(0), 0, root),
      iif(x.gt(0), root, 0).add(root),
    ]) {
      expect(check(value).ok).toBe(false);
    }
  });

  it("a singular derivative", () => {
    const size = ranged("size", 0, 1);
    expect(check(p.sqrt(size)).ok).toBe(true);
    expect(found(p.grad(p.sqrt(size), size))[0][0]).toBe("division by zero");
  });
});

describe("check passes", () => {
  const v = variable([0, 0, 0], { range: [-5, 5] });
  const shifted = x.sub(1);
  const root = p.sqrt(x);
  it.each(
    Object.entries({
      "a square": () => [p.sqrt(free.mul(free)), p.div(1, free.pow(2).add(1))],
      "a square written out twice": () => p.sqrt(x.sub(1).mul(x.sub(1))),
      "an end that is exactly reached": () => [
        p.sqrt(p.sub(4, y.mul(y))),
        p.asin(y.div(2)),
        p.acos(p.sin(free)),
        p.sqrt(p.log(positive)),
        p.sqrt(p.sub(1, p.exp(y.mul(y).neg()))),
      ],
      "a guarded root": () => iif(free.gt(0), p.sqrt(free), 0),
      "a guard in the other branch": () => iif(x.le(0), 0, p.log(x)),
      "a test for zero": () => [
        iif(y.ne(0), x.div(y), 0),
        iif(n.eq(0), 0, i.rem(n)),
        iif(n.ne(0), x.div(n), 0),
      ],
      "a test for smallness": () => iif(p.abs(y).gt(1e-9), p.sin(y).div(y), 1),
      "a guard on what a shared value comes from": () => [shifted, iif(x.gt(1), p.log(shifted), 0)],
      "a comparison of two variables": () => [
        iif(x.gt(y), p.log(x.sub(y)), 0),
        iif(x.ne(y), p.div(1, y.sub(x)), 0),
      ],
      "joined and nested guards": () => [
        iif(x.gt(0).and(x.lt(1)), p.log(x).add(p.asin(x)), 0),
        iif(x.lt(0), 0, iif(x.gt(1), 1, p.asin(root))),
      ],
      "two different guards of one value": () => iif(x.gt(1), root, 0).add(iif(x.ge(0), root, 1)),
      "the second half of an and": () => x.gt(0).and(p.log(x).lt(1)),
      "a clamped argument": () => [p.asin(p.clamp(free, -1, 1)), p.log(p.maximum(free, 1e-9))],
      "whole powers of a negative base": () => [y.pow(7), y.pow(n), p.sqrt(y.pow(6))],
      "the derivative of a guarded function": () => p.grad(iif(x.gt(0), p.sqrt(x), 0), x),
      "norms and their gradients": () => [
        v.normalize(),
        v.angleTo([1, 0, 0]),
        p.grad(v.magnitude(), v),
      ],
      "ints that fit": () => [i.mul(n), p.sqrt(p.abs(i)), p.sqrt(p.mod(i, 7)), i.and(255).shl(8)],
    }),
  )("%s", (_, make) => {
    expect(found(make())).toEqual([]);
  });
});

describe("intervalOf", () => {
  it("is tight", () => {
    const text = (value) => String(intervalOf(value));
    expect(
      [
        x.mul(x),
        x.mul(y),
        p.cos(y),
        p.sqrt(x),
        p.mod(i, 7),
        x.lt(5),
        iif(x.gt(0), x, x.neg()),
        [y, positive],
      ].map(text),
    ).toEqual([
      "[0, 16]",
      "[-8, 8]",
      "[-0.416147, 1]",
      "[0, 2] or NaN",
      "[0, 6]",
      "[1, 1]",
      "[0, 4]",
      "[-2, 3]",
    ]);
  });

  it("takes a long chain without recursion", () => {
    let sum = positive;
    for (let k = 0; k < 50_000; k++) sum = sum.add(positive);
    expect(intervalOf(sum).high).toBe(150_003);
  });
});

describe("the report", () => {
  it("is a table whose names stay text", () => {
    const report = check(p.div(1, ranged("<b>|", -1, 1)), p.sqrt(free));
    const bundle = report[DISPLAY]();
    expect(bundle["text/html"]).toContain("<table");
    expect(bundle["text/html"]).not.toContain("<b>");
    expect(inspect(report)).toMatch(/division by zero +1 \/ <b>\|/);
    expect(report.unranged).toEqual(["free"]);
    expect(JSON.parse(JSON.stringify(report)).problems[1].variables).toEqual(["free"]);
  });

  it("says so when all is well", () => {
    expect(String(check(p.sqrt(positive)))).toMatch(/^No division by zero/);
  });

  it("refuses wrong arguments", () => {
    expect(() => check()).toThrow(/at least one/);
    expect(() => check(x, { precision: "f16" })).toThrow(/"f64" or "f32"/);
    expect(() => check(x, { precison: "f32" })).toThrow(/Unknown option "precison"/);
  });
});
