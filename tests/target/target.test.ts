import { describe, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { expectClose } from "../support/numbers.js";

describe.each([
  ["f64", 1e-12],
  ["f32", 1e-5],
])("a target in %s", (precision, tolerance) => {
  it("runs a formula, and runs it again on a new input", () => {
    const [a, b] = [p.variable(0.25), p.variable(0.87)];
    const c = a.add(b.mul(2));
    const outputs = [c, c.pow(2).add(p.sin(a)), p.sqrt(b)];
    const target = new p.Target({ precision });
    target.compile(...outputs);
    target.run();
    expectClose(
      target.readValue(outputs),
      [1.99, 4.207503959254523, 0.9327379053088815],
      tolerance,
    );
    target.writeValue(a, 1);
    target.run();
    expectClose(target.readValue(outputs[1]), 2.74 ** 2 + Math.sin(1), tolerance);
  });

  // The references come from 40-digit arithmetic.
  it("solves the two-joint arm", () => {
    let theta = p.variable([0, 0]);
    let joint, effector, error;
    for (let i = 0; i < 48; i++) {
      const both = theta[0].add(theta[1]);
      joint = p.vector([p.cos(theta[0]), p.sin(theta[0])]).mul(1.8);
      effector = joint.add(p.vector([p.cos(both), p.sin(both)]).mul(2));
      error = p.vector([0.7, 0.7]).sub(effector).pow(2).sum();
      theta = theta.sub(p.grad(error, theta).mul(0.1));
    }
    const target = new p.Target({ precision });
    target.compile(error, theta, joint);
    target.run();
    expectClose(
      target.readValue([theta, joint, effector, error]),
      [
        [-0.7229548250761182, 2.6246931651132126],
        [1.3498781655349452, -1.190726223030303],
        [0.6998461501410441, 0.7006908063323235],
        5.008831678791037e-7,
      ],
      tolerance,
    );
  });
});

describe("a target", () => {
  const x = p.variable(2, { name: "x", range: [0, 10] });
  const [square, cube] = [x.pow(2), x.pow(3)];
  const compiled = (...outputs) => {
    const target = new p.Target();
    target.compile(...outputs);
    return target;
  };

  it("reads everything as of the last run, whatever was written since", () => {
    const target = compiled(square);
    target.run();
    target.writeValue(x, 3);
    expect(target.readValue([x, square, cube])).toEqual([3, 4, 8]);
  });

  it("runs its own program when targets take turns", () => {
    const counters = [1, 100].map((step) => {
      const count = p.state(0);
      count.update(count.add(step));
      return { count, target: compiled(count) };
    });
    for (const k of [0, 0, 1, 0, 1, 1]) {
      counters[k].target.run();
      counters[1 - k].target.run(2);
    }
    expect(counters.map(({ count, target }) => target.readValue(count))).toEqual([9, 900]);
  });

  it("writes nothing if one value is refused", () => {
    const y = p.variable(1);
    const target = compiled(x.add(y));
    expect(() => target.writeValue([y, x], [5, 11])).toThrow('"x" must lie in [0, 10], but got 11');
    expect(target.readValue([x, y])).toEqual([2, 1]);
  });

  it("merges common subexpressions, folds constants and drops dead code", () => {
    const sizeOf = (output) => new p.Target().compile(output).codeSize;
    const once = p.exp(x);
    p.sin(once);
    expect(
      sizeOf(
        p
          .exp(x)
          .add(p.exp(x))
          .mul(p.sqrt(p.vector([9])[0])),
      ),
    ).toBe(sizeOf(once.add(once).mul(3)));
  });

  it.each([
    [() => new p.Target().run(), /no program yet. Call compile/],
    [() => compiled(square).readValue(square), /Call run\(\) first/],
    [() => compiled(square).run(-1), /whole number, 0 or more, but got -1/],
    [() => compiled(square).writeValue(square, 1), /Only a variable can be written/],
    [() => compiled("x"), /but got the string "x"/],
    [() => new p.Target({ arch: "z80" }), /Unknown architecture "z80". Choose one of x86_64/],
    [() => new p.Target({ precision: "f16" }), /does not compute in "f16"/],
    [() => p.evaluate(square, { arch: "riscv64" }), /cannot run riscv64 code.*emulate/],
    [() => p.variable(11, { range: [0, 10] }), /must lie in/],
    [() => p.variable(1, { rnage: [0, 1] }), /a name or \{ name, range \}/],
    [() => p.variable.int(1.5), /cannot hold 1.5/],
    [() => x + 1, /has no number yet/],
  ])("names a mistake: %s", (mistake, message) => expect(mistake).toThrow(message));
});

it.each([
  [() => new p.Target("f32"), /must be an object, such as .* but got the string "f32"/],
  [() => p.stencil((a) => a.at(0), { mod: "wrap" }), /"mod". The options are neighborhood, mode,/],
  [() => JSON.stringify({ x: p.variable(1) }), /traced float has no numbers to put in JSON/],
  [() => p.jit((x) => x)(1n), /holds the bigint 1n/],
  [() => p.loop(2, new Float64Array(2), (c) => c), /Wrap a typed array in tensor/],
  [() => p.zeros(2).add(new Float64Array(2)), /Wrap a typed array in tensor/],
])("names the cause in %s", (call, message) => {
  expect(call).toThrow(message);
});
