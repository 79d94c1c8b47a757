import { describe, expect, it } from "vitest";
import { ARCHITECTURES, type ArchitectureName } from "../../src/compiler/architectures/index.js";
import { StencilLibrary } from "../../src/compiler/stencil-library.js";
import { DISPLAY } from "../../src/support/bundle.js";
import { compareStencil, stencils } from "../../src/index.js";

const NAMES = Object.keys(ARCHITECTURES) as ArchitectureName[];

describe.each(NAMES)("the stencils of %s", (arch) => {
  it("cuts each operation's example where the compiler does, and has its source", async () => {
    const file = stencils(arch);
    const architecture = ARCHITECTURES[arch];
    const { scalar } = architecture.instructionSets.find((set) =>
      file.name!.includes(`-${set.scalar.name}-`),
    )!;
    const library = StencilLibrary.of(architecture, scalar, "f64");
    expect(file.problems).toEqual([]);
    expect(file.operations.length).toBeGreaterThan(60);
    for (const { example } of file.operations) {
      const { size } = library.named(example.name);
      const text = (await example[DISPLAY]())["text/plain"] as string;
      expect(text).toContain(`STENCIL(${example.name})`);
      const cut = /^ *(0x\w+) [^\n]*\n(?: {8}.*\n)*? {8}.*✂/m.exec(text)?.[1];
      const start = example.offsetInSection!;
      expect(cut ? Number(cut) - start : example.size, example.name).toBe(size);
    }
  });

  it("counts every variant once", () => {
    const file = stencils(arch, { precision: "f32" });
    const sub = file.operations.get("sub");
    expect(sub.count).toBe(file.functions.where({ name: /^sub_/ }).length);
    expect(sub.count).toBeGreaterThanOrEqual(512);
    expect(file.operations.get("load").holes).toEqual(["A"]);
    expect(file.sourceOf("add_r2_r5_r7")).toMatch(/return a \+ b;.*\n.*r2 = op_add\(r5, r7\)/);
    expect(file.sourceOf("helper_exp")).toContain("op_exp(real");
  });
});

describe("stencils()", () => {
  it("opens the family that is asked for", () => {
    expect(stencils("x86_64").name).toBe("x86_64-avx-f64.o");
    expect(stencils("x86_64", { instructionSet: "sse2", precision: "f32" }).name).toBe(
      "x86_64-sse2-f32.o",
    );
    expect(stencils("x86_64", { instructionSet: "avx512", packed: true }).name).toMatch(
      /avx512-packed/,
    );
  });

  it("gives the slots of Thumb stencils the addend that the compiler uses", () => {
    const slots = stencils("thumbv7em").relocations.where({ type: /_SB_/ });
    expect(new Set(slots.map(({ addend }) => addend))).toEqual(new Set([0n]));
    expect(slots.get(0).description).toContain("borrowed for Thumb code");
  });

  it.each([
    ["align", "B: an offset in the array"],
    ["step", "B: the bytes in one step"],
    ["span", "B: the offset of a slot"],
    ["write_m_r0", "A: an offset in the array"],
  ])("says what the holes of %s stand for", async (name, meaning) => {
    const symbol = stencils("x86_64", { packed: true }).symbols.get(name);
    expect((await symbol.disassemble()).toText()).toContain(meaning);
  });

  it("refuses what does not exist", () => {
    expect(() => stencils("z80" as never)).toThrow(/Unknown architecture "z80"/);
    expect(() => stencils("riscv64", { packed: true })).toThrow(/no packed stencils/);
    expect(() => stencils("armv7", { family: 1 } as never)).toThrow(/Unknown option "family"/);
  });
});

describe("compareStencil()", () => {
  it("shows one operation on every architecture", async () => {
    const text = (await compareStencil("mul")).toText();
    for (const word of [...NAMES, "vmulsd", "fmul d", "vmul.f64", "fmul.d"])
      expect(text).toContain(word);
    expect(text.match(/✂/g)?.length).toBe(NAMES.length);
  });

  it("says where a variant is missing, and suggests names", async () => {
    const view = await compareStencil("add_r0_r1_m", { architectures: ["aarch64", "x86_64"] });
    expect(view.toText()).toMatch(/aarch64 .*no such variant\nx86_64 .*vaddsd/);
    await expect(compareStencil("sqroot")).rejects.toThrow(/Similar: "sqrt/);
  });
});
