import { expect, it } from "vitest";
import { type ElfDisassembly, openElf } from "../../src/elf/index.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { seededRandom } from "../support/random.js";
import { describeWith } from "../support/tools.js";
import {
  CORTEX_M4,
  PROGRAM,
  run,
  TARGET_NAMES,
  TOOLCHAIN,
  useFixtures,
} from "./support/fixtures.js";
import { expectSameAsObjdump, OBJDUMP } from "./support/objdump.js";

const fixtures = useFixtures();
const CORTEX_M85 = "thumbv8.1m.main-none-eabihf -mcpu=cortex-m85";
const ZCMP = "riscv32-unknown-elf -march=rv32imac_zcmp";
const R6 = ["mipsisa32r6el-linux-gnu", "mipsisa64r6el-linux-gnuabi64"];

/** An object whose function `f` is these lines. */
function assembled(target: string, lines: string) {
  const mode = target.startsWith("thumb") ? ".syntax unified\n.thumb\n.thumb_func\n" : "";
  return fixtures.assemble(
    target,
    `${mode}.globl f\n.type f,%function\nf:\n${lines}\n.size f,.-f\n`,
  );
}
const codeOf = (path: string, name = "f") => openElf(path).symbols.get(name).disassemble();
const mnemonics = (code: ElfDisassembly) =>
  code.instructions.map(({ mnemonic }) => mnemonic).join(" ");
const names = (code: ElfDisassembly) => code.instructions.flatMap(({ refersTo }) => refersTo ?? []);

describeWith([...TOOLCHAIN, OBJDUMP], "disassembly, beside llvm-objdump", () => {
  it.each(TARGET_NAMES)("has the same mnemonics and targets for %s", async (target) => {
    for (const path of [fixtures.pic(target), fixtures.library(target)]) {
      const { instructions, raw } = await expectSameAsObjdump(path);
      expect([instructions > 60, raw]).toEqual([true, 0]);
    }
  });

  it.each([
    CORTEX_M4,
    "thumbv6m-none-eabi",
    "thumbv8m.main-none-eabihf",
    "mips64el-linux-gnuabin32",
    ...R6,
  ])("has the same for %s", async (target) => {
    const { targets, raw } = await expectSameAsObjdump(fixtures.compile(target, PROGRAM, "-O2"));
    expect([targets > 2, raw]).toEqual([true, 0]);
  });

  it("has the same for a sample of the stencils", async () => {
    const files = run("ls", [packagePath("stencils", "objects")]).split("\n");
    for (const arch of ["x86_64", "aarch64", "armv7", "thumbv7em", "riscv64"]) {
      const path = packagePath(
        "stencils",
        "objects",
        files.find((name) => name.startsWith(arch))!,
      );
      const sample = await expectSameAsObjdump(path, (all) =>
        all.filter((s, i) => i % 40 === 0 || s.size > 200),
      );
      expect([sample.instructions > 500, sample.raw], arch).toEqual([true, 0]);
    }
  });

  const WORDS = Number(process.env.PATCHLAB_WORDS ?? 1500);
  it.each([
    [CORTEX_M85, (word: number) => `.inst.w ${(word | 0xe8000000) >>> 0}`],
    ["aarch64", (word: number) => `.inst ${word}`],
    [ZCMP, (word: number) => `.insn 2, ${word & (word & 2 ? 0xfffe : 0xffff)}`],
    ...["mipsel", ...R6].map((target) => [target, (word: number) => `.word ${word}`] as const),
  ])("takes no random word for another instruction on %s", async (target, line) => {
    const random = seededRandom(1);
    const words = Array.from({ length: WORDS }, () => line(random.below(2 ** 32)));
    // No-ops keep a predicate that one random word sets from reaching the next.
    const path = assembled(
      target,
      words.join(target === CORTEX_M85 ? "\nnop; nop; nop; nop\n" : "\n"),
    );
    expect((await expectSameAsObjdump(path)).instructions).toBeGreaterThan(WORDS / 5);
  });
});

describeWith(TOOLCHAIN, "conditions in Thumb code", () => {
  it("keeps count in an IT block of system instructions", async () => {
    const lines = "ite eq; mrseq r0, msp; mrsne r0, psp; ldr r1, [r0, #24]; b out";
    const code = await codeOf(assembled(CORTEX_M4, lines));
    expect(mnemonics(code)).toBe("ite mrseq mrsne ldr b.w");
    expect(code.instructions[2].operands).toBe("r0, psp");
  });

  it("leaves no block open, after a limit or at the end of a function", async () => {
    const path = assembled(
      CORTEX_M4,
      "itte eq; addeq r0, #1; addeq r0, #2; subne r0, #1; .inst.n 0xbf04",
    );
    const next = assembled(CORTEX_M4, "adds r0, #1; bx lr");
    for (const limit of [2, undefined]) {
      await openElf(path).symbols.get("f").disassemble({ limit });
      expect(mnemonics(await codeOf(next))).toBe("adds bx");
    }
  });

  it("counts an instruction that it cannot decode", async () => {
    const code = await codeOf(
      assembled(CORTEX_M85, "ite eq; lslleq r0, r1, #3; movne r0, #1; movs r1, #2"),
    );
    expect(mnemonics(code)).toBe("ite .short movne movs");
  });
});

describeWith(TOOLCHAIN, "instructions that Capstone does not know", () => {
  it.each([
    [
      CORTEX_M85,
      "vldrw.u32 q0, [r0]; vadd.f32 q0, q0, q1; csel r0, r1, r2, eq; 1: le lr, 1b; bx lr",
      ".short .short .short .short bx",
      /Helium/,
    ],
    [
      ZCMP,
      "cm.push {ra, s0}, -16; add a0, a0, a1; cm.popret {ra, s0}, 16",
      ".short c.add .short",
      /Zcmp/,
    ],
    [
      "mipsel-linux-gnu -mmicromips",
      ".set micromips; .set noreorder; addiu $2, $4, 1000; jrc $ra",
      ".short .short",
      /microMIPS/,
    ],
    [
      "x86_64",
      "vaddph 64(%rax,%rbx), %zmm1, %zmm2; stui; ud1 2(%eax), %eax; ret",
      ".byte .byte .byte ret",
      /does not know the encoding/,
    ],
    ["x86_64", "add %r17, %r16; ret", ".byte", /nor where the next instruction starts/],
  ])("stay raw words, with a note, on %s", async (target, lines, expected, note) => {
    const code = await codeOf(assembled(target, lines));
    expect(mnemonics(code)).toBe(expected);
    expect(code.toText()).toMatch(new RegExp(`raw words, because .*${note.source}`));
  });

  it("reads the same bits as c.fsdsp where the file has no Zcmp", async () => {
    expect(mnemonics(await codeOf(assembled("riscv32", ".insn 2, 0xb852")))).toBe("c.fsdsp");
  });

  it("gives the whole operands of MIPS's bit fields and of Release 6", async () => {
    const lines =
      "dext $2, $4, 40, 8; dins $2, $4, 3, 50; lsa $2, $4, $5, 2; pref 0, -16($4); ll $2, -8($4)";
    const { instructions } = await codeOf(assembled(R6[1], lines));
    expect(instructions.map(({ operands }) => operands.replace(/\$\w+, /g, ""))).toEqual([
      "40, 8",
      "3, 50",
      "2",
      "0, -16($a0)",
      "-8($a0)",
    ]);
  });
});

describeWith(TOOLCHAIN, "names in a listing", () => {
  const LINKED = ["i386", "x86_64", "arm", "thumb", "aarch64", "riscv64", "mipsel"] as const;

  it.each(
    LINKED.flatMap(
      (target) =>
        [
          [target, true],
          [target, false],
        ] as const,
    ),
  )("has calls, globals and strings for %s, position-independent: %s", async (target, isPie) => {
    const found = names(await codeOf(fixtures.program(target, isPie), "main"));
    const usesGot = target === "mipsel" && isPie;
    const expected = usesGot ? ["puts@got", "n@got", "twice"] : ["puts@plt", "n", "gain", "twice"];
    expect(found).toEqual(expect.arrayContaining(expected));
    if (!usesGot && target !== "i386") expect(found).toContain('"hello"');
  });

  it.each(["x86_64", "aarch64", "riscv64", CORTEX_M4])(
    "looks behind a section's symbol in an object for %s",
    async (target) => {
      const found = names(await codeOf(fixtures.compile(target, PROGRAM, "-fno-pic"), "main"));
      expect(found).toEqual(expect.arrayContaining(["puts", "total", '"hello"']));
    },
  );

  it("reads literal pools, also where the marks are stripped", async () => {
    const lines =
      "ldr r0, =n; ldr r1, =0x40021000; vldr s0, 1f; bx lr; .align 2; 1: .float 1.7; .ltorg";
    const objects = [assembled(CORTEX_M4, lines), fixtures.compile(CORTEX_M4, "int n;")];
    for (const flags of ["-e f", "-e f --discard-all"]) {
      const code = await codeOf(fixtures.link(objects, flags));
      expect(names(code)).toEqual(["D2 = n", "D3 = 0x40021000", "D1 = 1.7", "n"]);
      expect(mnemonics(code)).toMatch(/bx( nop)? .word .word .word$/);
    }
  });

  it("names nothing where a register depends on the path taken", async () => {
    const lines =
      "adrp x8, a; ldr w1, [x8, :lo12:a]; cbz x0, 1f; mov x8, x0; 1: ldr w1, [x8, :lo12:a]; ret";
    const path = fixtures.link(
      [assembled("aarch64", lines), fixtures.compile("aarch64", "int a;")],
      "-e f",
    );
    expect(names(await codeOf(path))).toEqual(["a", "L1"]);
  });

  it("draws an arrow from each branch to its label", async () => {
    const code = await codeOf(assembled("x86_64", "1: dec %edi; je 2f; call g; jmp 1b; 2: ret"));
    const margin = code
      .toText()
      .split("\n")
      .slice(2, 9)
      .map((line) => /[╭╰│][─╭│┼][─> ]?| ╰>/.exec(line)![0]);
    expect(margin).toEqual(["╭─>", "│╭─", "││ ", "││ ", "││ ", "╰┼─", " ╰>"]);
    expect(code.toText()).toMatch(/f: +dec edi[^]*je L1[^]*jmp f[^]*L1: +ret/);
    expect(code.toMarkdown()).not.toContain("╭");
  });

  it("says so when a function's relocations cannot be read", async () => {
    const elf = openElf(fixtures.pic("x86_64"));
    const bytes = elf.read(0, elf.size).slice();
    bytes[Number(elf.header.raw.e_shoff) + 64 * elf.sections.get(".rela.text").index + 56] = 7;
    expect((await openElf(bytes).symbols.get("add_all").disassemble()).toText()).toContain(
      "sh_entsize",
    );
  });
});

describeWith(TOOLCHAIN, "flow graphs", () => {
  const graphOf = (path: string, name = "f") => openElf(path).symbols.get(name).flowGraph();

  it.each([
    ["x86_64", "test %edi, %edi; je 2f; 1: call g; dec %edi; jne 1b; 2: ret"],
    ["aarch64", "cbz x0, 2f; 1: bl g; subs x0, x0, #1; b.ne 1b; 2: ret"],
    [CORTEX_M4, "cbz r0, 2f; 1: bl g; subs r0, #1; bne 1b; 2: pop {r4, pc}"],
    ["riscv64", "beqz a0, 2f; 1: call g; addi a0, a0, -1; bnez a0, 1b; 2: ret"],
    [
      "mipsel",
      ".set noreorder; beqz $4, 2f; nop; 1: bal 3f; nop; bnez $4, 1b; addiu $4, -1; 2: jr $ra; 3: nop",
    ],
    [R6[0], ".set noreorder; beqzc $4, 2f; 1: balc g; addiu $4, -1; bnezc $4, 1b; 2: jrc $ra"],
  ])("finds a loop that may be skipped, on %s", async (target, lines) => {
    const graph = await graphOf(
      assembled(target, lines.replace("bal 3f", "jalr $25").replace("3: ", "")),
    );
    expect(graph.blocks.map(({ successors, exit }) => [successors, exit])).toEqual([
      [[2, 1], undefined],
      [[1, 2], undefined],
      [[], "return"],
    ]);
    expect(graph.isComplete).toBe(true);
  });

  it("knows conditional returns and tail calls", async () => {
    const graph = await graphOf(assembled(CORTEX_M4, "cmp r0, #0; it eq; bxeq lr; b.w g"));
    expect(graph.blocks.map(({ successors, exit }) => [successors, exit])).toEqual([
      [[1], "return"],
      [[], "jump"],
    ]);
  });

  it("says that a jump table leaves it incomplete", async () => {
    const graph = await graphOf(fixtures.object("x86_64"), "choose");
    expect(graph.isComplete).toBe(false);
    expect(graph.toText()).toMatch(/jumps to a place that is not known[^]*Edges may be missing/);
  });
});
