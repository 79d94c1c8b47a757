import { describe, expect, it } from "vitest";
import { ARCHITECTURES, type ArchitectureName } from "../../src/compiler/architectures/index.js";
import { fused } from "../../src/explain/step/arithmetic.js";
import * as p from "../../src/index.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { randomAlgebra } from "../support/random-algebra.js";
import { randomArrayProgram } from "../support/random-arrays.js";
import { randomGraph } from "../support/random-graph.js";

const { evaluate, loop, sin, sqrt, state, Target, tensor, variable } = p;
const NAMES = Object.keys(ARCHITECTURES) as ArchitectureName[];
/** No plain form is needed, since the oracle is a real run. */
const HELPERS = [p.sin, p.cos, p.tanh, p.atan, p.erf].map((f) => ["f", "f", f, () => 1]);

describe("the stepper", () => {
  it("shows each register and slot as the stencils fill them", async () => {
    const x = variable(3, "x");
    const y = sqrt(x.mul(x).add(16));
    const walk = await new Target({ arch: "aarch64" }).compile({ y }).step();
    expect(walk.steps.map(({ stencil }) => stencil.name.split("_")[0]).join()).toBe(
      "load,mul,load,add,sqrt,store,finish",
    );
    expect(walk.steps.map(({ registers }) => registers[7])).toEqual([3, 9, 9, 25, 5, 5, 5]);
    expect(walk.steps[0].registers[0]).toBeUndefined();
    expect(walk.steps[4].slots).not.toHaveProperty("y");
    expect(walk.steps[5].slots).toMatchObject({ x: 3, y: 5 });
    expect(walk.toText()).toMatch(/7 steps[^]*A = slot of x +r7 = 3\n[^]*y = 5\n/);
  });

  it("tells ints and bools from floats", async () => {
    const n = variable.int(5, "n");
    const program = new Target().compile({ more: n.add(-7), big: p.and(n.gt(2), n.lt(9)) });
    const { steps } = await program.step();
    expect(steps.at(-1)!.slots).toMatchObject({ n: 5, "-7": -7, more: -2, big: true });
  });

  it("takes the run that its target would do next, and leaves the target alone", async () => {
    const [gain, level] = [variable(2), state(1)];
    level.update(level.mul(gain));
    const target = new Target();
    const program = target.compile(level);
    target.run(2);
    target.writeValue(gain, 10);
    level.update(level.add(1));
    expect((await program.step()).readValue(level)).toBe(40);
    expect(target.readValue(level)).toBe(4);
    expect(evaluate(level)).toBe(2);
  });

  it.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19])(
    "ends with a real run's values, for random program %i",
    async (seed) => {
      const precision = seed % 2 ? "f32" : "f64";
      const { outputs } = randomGraph(seed, { size: 200, precision, extra: HELPERS });
      const program = new Target({ arch: NAMES[seed % NAMES.length], precision }).compile(
        ...outputs,
      );
      const real = evaluate(outputs, { precision });
      const walk = await program.step({ limit: 2000 });
      expect(walk.count).toBe(walk.steps.length);
      expect(walk.readValue(outputs)).toEqual(real);
      // These are the numbers that the reader sees. An output that comes twice has its last name.
      const { slots } = walk.steps.at(-1)!;
      const names = outputs.map((y) => `output${outputs.findLastIndex((z) => z.node === y.node)}`);
      const computed = (_, i) => !outputs[i].node.variable;
      expect(names.filter(computed).map((name) => slots[name])).toEqual(real.filter(computed));
    },
  );

  it.each([0, 1, 2, 3, 4, 5, 6, 7, 8, 9])("does so for random array program %i", async (seed) => {
    const options = { precision: seed % 2 ? "f32" : "f64" } as const;
    const { inputs, last, loss } = randomArrayProgram(seed, { steps: 6 });
    const outputs = [last, loss, p.grad(loss, inputs[0])];
    const walk = await new Target({ arch: NAMES[seed % 3], ...options }).compile(outputs).step();
    expect(walk.readValue(outputs)).toEqual(evaluate(outputs, options));
  });

  it.each([
    ["x86_64", "avx2"],
    ["x86_64", "avx512"],
    ["aarch64", "neon"],
  ])(
    "does so for packed algebra on %s with %s, and shows its spares",
    async (arch, instructionSet) => {
      let shown = "";
      for (const seed of [0, 1, 2, 3]) {
        const outputs = randomAlgebra(seed, [p.sin, p.abs]);
        const walk = await new Target({ arch, instructionSet })
          .compile(outputs)
          .step({ limit: 500 });
        expect(walk.readValue(outputs)).toEqual(evaluate(outputs));
        shown += walk.toText();
      }
      expect(shown).toMatch(/SET_SPARE\((\d+), .* r\1 = \[/);
    },
  );

  it.each(INSTRUCTION_SETS)("rounds as %s does under fastMath", async (instructionSet) => {
    for (const precision of ["f64", "f32"] as const) {
      const { outputs } = randomGraph(7, { size: 200, precision });
      const options = { instructionSet, precision, fastMath: true };
      const walk = await new Target(options).compile(outputs).step({ limit: 1 });
      expect(walk.readValue(outputs)).toEqual(evaluate(outputs, options));
    }
  });

  it("rounds a fused product once, at the ends of the range too", () => {
    expect(fused(-1, 1 + 2 ** -30, 1 - 2 ** -30, "f64")).toBe(-(2 ** -60));
    expect(fused(2 ** -80, 1 + 2 ** -12, 1 + 2 ** -12, "f32")).toBe(1 + 2 ** -11 + 2 ** -23);
    expect(fused(2 ** -1074, 2 ** -1074, 0.5, "f64")).toBe(2 ** -1073);
    expect(fused(-Number.MAX_VALUE, Number.MAX_VALUE, 2, "f64")).toBe(Number.MAX_VALUE);
    expect(fused(0, Number.MAX_VALUE, -2, "f64")).toBe(-Infinity);
  });

  it("shows the lanes of array code, and where it is in the array", async () => {
    const xs = tensor(Float64Array.from({ length: 1030 }, (_, i) => i));
    const walk = await new Target({ arch: "aarch64" }).compile({ twice: xs.mul(2) }).step();
    expect(walk.toText()).toMatch(/read_r\d_m .* r\d = \[0, 1\]\n[^]*r\d = \[0, 2\]/);
    expect(walk.toText()).toContain("&twice[0]");
  });

  it.each([true, false])("follows only the branch that is taken, when it is %s", async (choice) => {
    const [x, mode] = [variable(2), variable.bool(choice)];
    const y = p.cond(
      mode,
      () => p.exp(x),
      () => sqrt(x),
    );
    const walk = await new Target({ arch: "riscv64" }).compile({ y }).step();
    const names = walk.steps.map(({ stencil }) => stencil.name.split("_")[0]);
    expect([names.includes("exp"), names.includes("sqrt")]).toEqual([choice, !choice]);
    expect(walk.steps.at(-1)!.slots.y).toBe(evaluate(y));
    expect(walk.toText()).toMatch(/skip +if \(!INT\(A\)\) JUMP\(TARGET\);/);
  });

  it("leaves a loop when its condition fails, in every lane", async () => {
    const root = (a) =>
      p.loopWhile(
        1,
        (x) => p.abs(x.mul(x).sub(a)).gt(1e-9),
        (x) => x.add(a.div(x)).div(2),
        { maxSteps: 50 },
      );
    const a = variable(2);
    const { value, steps } = root(a);
    const walk = await new Target({ arch: "armv7" }).compile({ value, steps }).step();
    expect(walk.steps.filter(({ stencil }) => stencil.name === "repeat")).toHaveLength(4);
    expect(walk.steps.at(-1)!.slots).toMatchObject(evaluate({ value, steps }));

    const many = tensor(Float64Array.from({ length: 1030 }, (_, i) => i + 1));
    const outputs = [p.vmap((each) => root(each).value)(many), p.grad(value, a)];
    const packed = await new Target({ arch: "aarch64" }).compile(outputs).step();
    expect(packed.readValue(outputs)).toEqual(evaluate(outputs));
  });

  it("changes its own copy of an array that is a state", async () => {
    const ring = state(p.zeros(2000));
    ring.update(ring.with(variable.int(1), ring.at(1).add(5)));
    const target = new Target();
    const program = target.compile(ring);
    target.run();
    expect((await program.step()).readValue(ring)[1]).toBe(10);
    expect(target.readValue(ring)[1]).toBe(5);
  });

  it("pages through a long run, and gives up on an endless one", async () => {
    const y = loop(1000, variable(0.5), (v) => sin(v));
    const program = new Target().compile({ y });
    const first = await program.step();
    expect(first.toText()).toContain("Give step() { start: 200 } for the next.");
    expect(first.toHtml().length).toBeLessThan(300_000);
    const last = await program.step({ start: first.count! - 3 });
    expect(last.steps.at(-1)!.slots.y).toBe(evaluate(y));
    await expect(program.step({ start: first.count })).rejects.toThrow(/there is no step/);
    await expect(program.step({ limit: 0 })).rejects.toThrow(/limit/);

    const z = loop(2e9, variable(0.5), (v) => v.add(1));
    const endless = await new Target().compile(z).step({ limit: 5 });
    expect(endless.count).toBeUndefined();
    expect(() => endless.readValue(z)).toThrow(/too long/);
  });

  it("keeps names as text", async () => {
    const html = (await new Target().compile({ "<b>": sin(variable(1, '"><i>')) }).step()).toHtml();
    expect(html).not.toMatch(/<b>|<i>/);
  });
});
