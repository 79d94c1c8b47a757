import { describe, expect, it } from "vitest";
import * as p from "../../../src/index.js";
import { describeWith } from "../../support/tools.js";
import { outputsInC, outputsOf, TOOLCHAINS, workshop } from "./toolchains.js";

const { gcc, clang } = TOOLCHAINS;
const compiled = (values, options) => new p.Target(options).compile(values);

describe("C source", () => {
  it("has the user's names in plain formulas, and no math that it does not use", () => {
    const [gain, speed] = [p.variable(2, "gain"), p.variable(0, "speed")];
    const source = compiled({ drive: gain.mul(speed.sub(0.1)) }, { precision: "f32" }).toC("motor");
    expect(source).toContain(
      "self->outputs.drive = self->inputs.gain * (self->inputs.speed - 0.1f);",
    );
    expect(source).not.toContain("op_");
  });

  it("is as long for a million steps and elements as for a few thousand", () => {
    const lines = (n) => {
      const xs = p.variable(new Float64Array(n), "xs");
      const y = p.loop(n, p.variable(1), (x) => p.cos(x));
      return compiled({ ys: xs.mul(y) })
        .toC("f")
        .split("\n").length;
    };
    expect(lines(1e6)).toBe(lines(3000));
  });

  it.each(["size", null, { optimize: "small" }, { optimise: "size" }])(
    "refuses the options %j",
    (options) => {
      expect(() => compiled(p.variable(1)).toC("f", options)).toThrow(
        /takes { optimize: "speed" } or/,
      );
    },
  );

  it("refuses a name that is not an identifier", () => {
    expect(() => compiled(p.variable(1)).toC('f"\n#error')).toThrow(/needs a name such as/);
  });
});

describeWith([...gcc.tools, ...clang.tools], "compiled C source", () => {
  it.each(["speed", "size"])(
    "reads inputs and state that C has set, optimised for %s",
    (optimize) => {
      const [rate, on, count] = [
        p.variable([1, 2], "rate"),
        p.variable.bool(false, "on"),
        p.variable.int(3, "count"),
      ];
      const [older, newer] = [p.state(0, "older"), p.state(1, "newer")];
      let mix = older;
      for (let i = 0; i < 20; i++) mix = mix.mul(rate[i % 2]).sub(newer);
      older.update(newer);
      newer.update(p.iif(on, p.tanh(mix), older));
      const values = { older, mix, again: mix, on, next: count.add(1), five: 5 };
      const target = new p.Target();
      const program = target.compile(values);
      target.writeValue([rate, on, count, older], [[1, 0.5], true, -8, 0.25]);
      const before =
        "f.inputs.rate[1] = 0.5; f.inputs.on = true; f.inputs.count = -8; f.state.older = 0.25;";
      expect(outputsInC(clang, program, { optimize, before, steps: 3 })).toEqual(
        outputsOf(target, values, 3),
      );
    },
  );

  it("is the program that was compiled, though a state has been given another update", () => {
    const [count, idle] = [p.state(0), p.state(7)];
    count.update(count.add(1));
    const program = compiled([count, idle], { arch: "wasm32" });
    count.update(count.add(100));
    idle.update(idle.mul(2));
    expect(outputsInC(gcc, program, { steps: 2 })).toEqual([2, 7]);
    expect(p.evaluate([count, idle])).toEqual([100, 14]);
  });

  it("takes members with the names of its own macros and functions", () => {
    const names = ["HALF", "INLINE", "DBL_MAX", "LN2", "real", "self", "op_exp", "t0", "v"];
    const values = Object.fromEntries(names.map((name, i) => [name, p.exp(p.variable(i, name))]));
    const target = new p.Target();
    expect(outputsInC(gcc, target.compile(values))).toEqual(outputsOf(target, values));
  });

  it("writes each number exactly", () => {
    for (const precision of ["f64", "f32"]) {
      const numbers = [
        -0,
        0.1,
        1e21,
        1e-7,
        5e-324,
        1e-45,
        3.4028234e38,
        16777217,
        -Infinity,
        NaN,
        7.038531e-26,
      ];
      const table = p.tensor(Float64Array.from(numbers));
      const values = [p.variable(numbers), numbers, table.neg()];
      const target = new p.Target({ precision });
      const program = target.compile(values);
      const rounded = (x) => (precision === "f32" ? Math.fround(x) : x);
      for (const toolchain of [gcc, clang])
        expect(outputsInC(toolchain, program)).toEqual(outputsOf(target, values).map(rounded));
    }
  });

  it("has no outputs or no work, and still compiles", () => {
    const { compile } = workshop();
    for (const values of [[], p.variable(1), p.state(1)])
      expect(() => compile(clang, "f", compiled(values), { optimize: "size" })).not.toThrow();
  });

  it.each([
    ["-ffast-math", /without -ffast-math/],
    ["-funsafe-math-optimizations", /without -ffast-math/],
    ...(process.arch === "x64" ? [["-mfpmath=387", /keeps extra precision/]] : []),
  ])("refuses to compile with %s", (flag, message) => {
    const build = () =>
      workshop().compile({ compiler: ["gcc", flag] }, "f", compiled(p.variable(1)));
    expect(build).toThrow(message);
  });
});
