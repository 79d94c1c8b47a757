import { statSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { ARCHITECTURES, familiesOf } from "../../src/compiler/architectures/index.js";
import { Assembly } from "../../src/compiler/assembly.js";
import { DataLayout } from "../../src/compiler/data-layout.js";
import { emit } from "../../src/compiler/emit.js";
import { Code, MEMORY } from "../../src/compiler/instructions.js";
import { Piece } from "../../src/compiler/piece.js";
import { objectPath, StencilLibrary } from "../../src/compiler/stencil-library.js";
import { variantsOf } from "../../src/compiler/variants.js";
import { evaluate, Program, sin, Target, variable } from "../../src/index.js";
import { machineCode } from "../../src/runtime/backends/native.js";
import { resolveOptions } from "../../src/runtime/options.js";
import { describeWith } from "../support/tools.js";
import { project, TOOLS } from "../export/toolchain.js";

const OBJECTS = Object.values(ARCHITECTURES).flatMap((architecture) =>
  familiesOf(architecture).flatMap((family) =>
    family.precisions.map((precision) => [architecture, family, precision]),
  ),
);
const PORTS = ["aarch64", "armv7", "thumbv7em", "riscv64"];

function libraryFor(arch) {
  const { architecture, instructionSet } = resolveOptions({ arch });
  return StencilLibrary.of(architecture, instructionSet.scalar, "f64");
}

describe("the stencil objects", () => {
  it("stay under 15 MB in all", () => {
    const sizes = OBJECTS.map((object) => statSync(objectPath(...object)).size);
    expect(sizes.reduce((a, b) => a + b)).toBeLessThan(15e6);
  });

  it("have every variant, with a patch for each relocation and nothing left undefined", () => {
    for (const [architecture, family, precision] of OBJECTS) {
      const library = StencilLibrary.of(architecture, family, precision);
      const faults = variantsOf(family).filter(({ name, instruction, usesMemory }) => {
        const forms = usesMemory ? library.object.formsOf(name) : [library.named(name)];
        // Constants lie behind the whole program, out of reach of a short load.
        return (
          architecture.jumpReach &&
          instruction.form !== "helper" &&
          forms.some((form) => form.needsPieces)
        );
      });
      expect(faults.map(({ name }) => `${architecture.name} ${family.name} ${name}`)).toEqual([]);
    }
  });

  it.each(PORTS)("for %s add, load and store in one instruction each", (arch) => {
    const stencils = ["add_r2_r5_r7", "load_r3_m", "store_m_r3"].map((name) =>
      libraryFor(arch).named(name),
    );
    expect(stencils.map(({ size }) => size)).toEqual([4, 4, 4]);
  });
});

describe("what cannot be compiled", () => {
  it("names a precision that the processor lacks", () => {
    expect(
      () => new Target({ arch: "thumbv7em", instructionSet: "m4f", precision: "f64" }),
    ).toThrow('thumbv7em (m4f) does not compute in "f64". Choose f32.');
  });

  it.each(PORTS)("refuses on %s an offset that does not fit", (arch) => {
    const assembly = new Assembly();
    assembly.add(
      libraryFor(arch).object.formsOf("load_r0_m").at(-1),
      arch === "riscv64" ? 2 ** 31 - 8 : -8,
    );
    expect(() => emit(assembly)).toThrow(/too large for this architecture: -?\d+ does not fit/);
  });
});

describeWith(TOOLS, "distances", () => {
  /** A program for `output`, whose code `write` supplies. Its input and output are the first slots. */
  function handMade(arch, write) {
    const [x, y] = [variable(0.5, "x"), variable(0).add(1)];
    const layout = new DataLayout("f64");
    const slots = new Map([
      [x.node, layout.slot()],
      [y.node, layout.slot()],
    ]);
    const library = libraryFor(arch);
    const assembly = new Assembly();
    const load = (slot) => assembly.add(library.variant(Code.load, 0, MEMORY, 0, 0), slot);
    const store = (slot) => assembly.add(library.variant(Code.store, MEMORY, 0, 0, 0), slot);
    const dataSize =
      write({ library, assembly, layout, load, store }, ...slots.values()) ?? layout.size;
    assembly.add(library.named("finish"));
    const compiled = { ...new Target({ arch }).compile(y).compiled, assembly, slots, dataSize };
    const program = new Program(
      machineCode({ ...compiled, code: emit(assembly), data: layout.image() }),
      [{ y }],
    );
    const body = "static far_data f; far_init(&f); far_step(&f); report(f.outputs.y);";
    return project({ far: program }).run(body)[0];
  }

  it.each(PORTS)("on %s, each slot is where it should be, on both sides of every reach", (arch) => {
    const offsets = [32, 40];
    for (let power = 1024; power <= 2 ** 22; power *= 2)
      offsets.push(power - 8, power, power * 1.5 + 8);
    const result = handMade(arch, ({ library, assembly, load, store }, x, y) => {
      // Each slot is written in the shortest form and read in the longest, so no error cancels out.
      const farLoad = library.object.formsOf("load_r1_m").at(-1);
      for (const offset of offsets) {
        load(x);
        store(offset);
        assembly.add(farLoad, offset);
        load(y);
        assembly.add(library.named("add_r0_r0_r1"));
        store(y);
      }
      return offsets.at(-1) + 8;
    });
    expect(result).toBe(offsets.length * 0.5);
  });

  it.each(PORTS)("on %s, a loop and a helper are reached from beyond a plain jump", (arch) => {
    const result = handMade(arch, ({ library, assembly, layout, load, store }, x, y) => {
      const { architecture } = library;
      const origin = { architecture, stackUseOf: () => 0, dataRangesOf: () => [] };
      const gap = new Piece("gap", new Uint8Array(architecture.jumpReach ?? 2 ** 21), origin);
      const repeat = (limit, target) =>
        assembly.add(
          library.named("repeat"),
          layout.slot(),
          layout.initialized(limit, "int"),
          0,
          target,
        );
      load(x);
      assembly.add(library.named("sin_r0_r0"));
      store(x);
      store(y);
      repeat(100, assembly.label + 2);
      assembly.add(gap);
      repeat(3, 0);
    });
    expect(result).toBe(evaluate(sin(sin(sin(variable(0.5))))));
  });
});
