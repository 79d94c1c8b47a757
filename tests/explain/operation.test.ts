import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { beforeAll, expect, it } from "vitest";
import * as p from "../../src/index.js";
import { adfun, independent } from "../../src/tape.js";
import { INSTRUCTION_SETS } from "../support/backends.js";
import { outputOf, useFolder } from "../support/command.js";
import { command, describeWith, EMULATORS } from "../support/tools.js";

const { defineOperation, evaluate, grad, Target, tensor, variable } = p;
const CLANG = command("clang-19");

/** Its names are those that the stencils' own headers use, and it reads a table and a string. */
const LOOKUP = `
#include <math.h>
static const real A[] = { 0.5f, -1.25f, 3, 0.75f, 2, -4, 1.5f, 8 };
__attribute__((noinline)) static real mask(int index) { return A[index & 7] + "31415926"[index & 7]; }
real lookup(real x, real y) {
  real data = 0;
  for (int i = 0; i < (int)y; i++) data += mask(i) * x;
  return data;
}`;
const TABLE = [0.5, -1.25, 3, 0.75, 2, -4, 1.5, 8].map((a, i) => a + "31415926".charCodeAt(i));
const slopeOfLookup = (n: number) => TABLE.slice(0, n).reduce((a, b) => a + b, 0);

let cube, blend, lookup;

/** Twenty values are alive across every call, and each call has its arguments in another order. */
function crowded(xs, { cube, blend, lookup }) {
  const live = xs.map((x, i) => x.mul(x).add(i));
  let y = cube(live[3]);
  for (let i = 0; i < 6; i++) {
    const [a, b, c] = [live[i], live[19 - i], xs[i]];
    y = y
      .add(blend(b, a, c).mul(a))
      .add(blend(c, c, b))
      .sub(lookup(c, i + 2).mul(cube(c)));
  }
  return live.reduce((sum, each, i) => sum.add(each.mul(i + 1)), y);
}

const IN_THE_LANGUAGE = {
  cube: (x) => x.mul(x).mul(x),
  blend: (a, b, t) => a.add(b.sub(a).mul(t)),
  lookup: (x, n) => x.mul(slopeOfLookup(n)),
};

/** Quarters, so that both precisions are exact and the order of a sum does not matter. */
function programWith(operations) {
  const xs = Array.from({ length: 20 }, (_, i) => variable(((i * 5) % 7) / 2 - 1.5));
  const y = crowded(xs, operations);
  const whole = tensor(Float64Array.from({ length: 1027 }, (_, i) => (i % 9) / 4));
  const { blend, cube, lookup } = operations;
  return { y, slopes: grad(y, xs), whole: blend(cube(whole), whole, xs[1]).add(lookup(whole, 3)) };
}

async function defineAll() {
  cube ??= await defineOperation({
    name: "cube",
    source: "real cube(real x) { return x * x * x; }",
    derivative: (x) => [x.mul(x).mul(3)],
  });
  blend ??= await defineOperation({
    name: "blend",
    source: "static inline real blend(real a, real b, real t) { return a + (b - a) * t; }",
    derivative: (a, b, t) => [p.sub(1, t), t, b.sub(a)],
  });
  lookup ??= await defineOperation({
    name: "lookup",
    source: LOOKUP,
    derivative: (_, y) => [lookup(1, y), 0],
  });
}

describeWith([CLANG], "a user's operation", () => {
  beforeAll(defineAll);

  it.each(INSTRUCTION_SETS)("gives values and gradients with %s", (instructionSet) => {
    expect(evaluate(programWith({ cube, blend, lookup }), { instructionSet })).toEqual(
      evaluate(programWith(IN_THE_LANGUAGE)),
    );
  });

  it("takes numbers, constants, ints and vectors", () => {
    expect([cube(2), blend(1, 3, 0.5), [1, 2].map(cube)]).toEqual([8, 2, [1, 8]]);
    const t = variable(0.25);
    expect(evaluate([blend(1, 3, t), cube(variable.int(2)), cube(p.vector([t, 2]))])).toEqual([
      1.5,
      8,
      [1 / 64, 8],
    ]);
    expect(() => blend(1, 2)).toThrow("blend takes 3 arguments, but got 2.");
  });

  it("has derivatives in both modes and of any order, in loops and compiled functions", () => {
    const x = variable(2);
    expect(evaluate([grad(grad(cube(x), x), x), p.jvp(cube(x), x, 1)])).toEqual([12, 12]);
    expect(
      evaluate(
        grad(
          p.loop(2, x, (v) => cube(v)),
          x,
        ),
      ),
    ).toBe(9 * 2 ** 8);
    expect(evaluate(grad(blend(x, x, x), x), { fastMath: true })).toBe(1);
    expect(p.jit((a) => grad(cube(a), a))(3)).toBe(27);
  });

  it("is copied in line when short, and called when long", async () => {
    const x = variable(2, "x");
    const program = new Target({ arch: "aarch64" }).compile({ y: lookup(cube(x), 2) });
    const { stencils, instructions } = await program.explain();
    const own = stencils.filter(({ name }) => name.startsWith("user_"));
    expect(own.map(({ name, holes }) => [name, holes.at(-1)?.name])).toEqual([
      ["user_cube_r0_r0", undefined],
      ["user_lookup_r0_r0_r1", "helper_user_lookup"],
    ]);
    expect(instructions.filter(({ mnemonic }) => mnemonic === "fmul")).toHaveLength(2);
    expect((await program.step()).steps.at(-1)!.slots.y).toBe(8 * slopeOfLookup(2));
    expect((await cube.stencil("aarch64").disassemble()).toText()).toMatch(
      /return x \* x \* x;[^]*fmul[^]*✂/,
    );
    expect(lookup.object("riscv64").symbols.has("A")).toBe(true);
  });

  it("is not mistaken for a built-in operation, or an earlier one, of the same name", async () => {
    const define = (name, body) =>
      defineOperation({ name, source: `double ${name}(double x) { return ${body}; }` });
    const all = [
      await define("sqrt", "x + 1"),
      await define("sqrt", "x + 2"),
      await define("index", "-x"),
    ];
    const x = variable(4);
    const ys = [...all.map((f) => f(x)), p.sqrt(x)];
    expect(evaluate(ys)).toEqual([5, 6, -4, 2]);
    expect((await new Target().compile(ys).step()).readValue(ys)).toEqual([5, 6, -4, 2]);
  });

  it("works in branches and in loops that stop", () => {
    const x = variable(1.5);
    const { value } = p.loopWhile(
      x,
      (v) => v.lt(30),
      (v) => cube(v),
      { maxSteps: 9 },
    );
    const y = p.cond(
      x.gt(1),
      () => blend(x, value, 1),
      () => x,
    );
    expect(evaluate([y, grad(y, x)])).toEqual([1.5 ** 9, 9 * 1.5 ** 8]);
  });

  it("goes by its name in pictures and checks, and where it is refused", async () => {
    const y = cube(variable(2, { name: "x", range: [1, 2] }));
    expect(await p.drawGraph(y).toDot()).toContain('"cube"');
    expect(String(p.check(p.div(1, y)))).toContain("cube(x)");
    expect(() => new Target({ arch: "wasm32" }).compile(y)).toThrow(/^cube is an operation in C/);
    const [x] = independent([2]);
    expect(() => adfun([x], [cube(x)]).forward(1, [1])).toThrow(/^cube is written in C/);
  });

  it("counts its stack", async () => {
    const source =
      "real deep(real x) { volatile real room[500]; room[(int)x] = x; return room[1]; }";
    const deep = await defineOperation({ name: "deep", source });
    expect(new Target({ arch: "thumbv7em" }).compile(deep(variable(1))).stackBound).toBeGreaterThan(
      4000,
    );
  });

  it("has no derivative unless it is given one", async () => {
    const source = "double f(double x) { return 2 * x; }";
    const x = variable(1);
    const slope = async (derivative) =>
      grad((await defineOperation({ name: "f", source, derivative }))(x), x);
    await expect(slope(undefined)).rejects.toThrow(/f has no derivative/);
    await expect(slope(() => 2)).rejects.toThrow(/must give an array of 1 number.*gave 2/);
    await expect(slope(() => [undefined])).rejects.toThrow(/gave \[undefined\]/);
    await expect(slope(() => [x])).rejects.toThrow(/not one of its arguments/);
  });

  it.each([
    ["#include <math.h>\ndouble f(double x) { return exp(x); }", /needs exp, .* no C library/],
    [
      "#include <stdio.h>\ndouble f(double x) { return x; }",
      /stdio\.h' file not found[^]*no C library/,
    ],
    ["double f(double x) { return g(x); }", /f\.c:1:29: error[^]*'g'/],
    [
      "double f(double x) { static double total; return total += x; }",
      /writable variable f\.total/,
    ],
    ["double gain = 2; double f(double x) { return gain * x; }", /writable variable gain/],
    ["extern double k; double f(double x) { return k * x; }", /needs k, which the source does not/],
    [
      'const char *const names[] = { "a", "b" }; double f(double x) { return *names[x > 0]; }',
      /names holds addresses/,
    ],
    [
      'const double k = 2; double f(double x) { long at; __asm__("movabs $k, %0" : "=r"(at)); return at; }',
      /k by the relocation R_X86_64_64, which patchlab cannot patch/,
    ],
    ["double f(double x) { return x < 1 ? 1 : x * f(x - 1); }", /f calls itself/],
    ["double f(double x) { volatile double a[(int)x]; return a[0] = x; }", /length varies/],
    ["double f(double x) { volatile double a[9999]; return a[(int)x] = x; }", /bytes of stack/],
    ["double f(double x, int n) { return x * n; }", /Argument 2 of f is an integer/],
    ["double f(double *x) { return *x; }", /Argument 1 of f is a pointer/],
    ["int f(double x) { return x; }", /f returns an integer/],
    ["double f(double a, double b, double c, double d) { return a; }", /takes 4 arguments/],
    ["double g(double x) { return x; }", /no function called f\. It defines g\./],
  ])("refuses %s", async (source, message) => {
    await expect(defineOperation({ name: "f", source })).rejects.toThrow(message);
  });

  it("refuses a name that is not one, and doubles on a processor without them", async () => {
    const source = "double f(double x) { return x / 3.1; }";
    await expect(defineOperation({ name: "f(); //", source })).rejects.toThrow(
      /name of a C function/,
    );
    const y = (await defineOperation({ name: "f", source }))(variable(1));
    expect(() => new Target({ arch: "thumbv7em", precision: "f32" }).compile(y)).toThrow(
      /f cannot be an operation on thumbv7em \(m4f, f32\): it needs __aeabi_.* real or float/,
    );
  });
});

describeWith([CLANG, command("gcc")], "a user's operation in an exported object", () => {
  const folder = useFolder();
  beforeAll(defineAll);

  it("links with no library, and runs", async () => {
    const x = variable(0.5, "x");
    const program = new Target().compile({ y: lookup(cube(x), 5) });
    writeFileSync(join(folder, "own.o"), program.toObject("own"));
    writeFileSync(join(folder, "own.h"), program.toHeader("own"));
    const main = `#include <stdio.h>
      #include "own.h"
      int main(void) { static own_data d; own_init(&d); d.inputs.x = 2; own_step(&d); printf("%.17g", d.outputs.y); }`;
    writeFileSync(join(folder, "main.c"), main);
    await outputOf("gcc", ["main.c", "own.o", "-o", "main"], { cwd: folder });
    expect(Number(await outputOf(join(folder, "main"), []))).toBe(8 * slopeOfLookup(5));
  });
});

for (const [arch, emulator] of Object.entries(EMULATORS)) {
  describeWith([CLANG, emulator], `a user's operation on ${arch}`, () => {
    beforeAll(defineAll);

    it.each(["f64", "f32"])("gives values and gradients in %s", async (precision) => {
      const board = await p.emulate(arch, { precision });
      try {
        const outputs = programWith({ cube, blend, lookup });
        await board.compile(outputs);
        await board.run();
        expect(await board.readValue(outputs)).toEqual(evaluate(programWith(IN_THE_LANGUAGE)));
      } finally {
        await board.close();
      }
    });
  });
}
