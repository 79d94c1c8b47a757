import { readFileSync } from "node:fs";
import { expect, it } from "vitest";
import { type ElfFile, openElf } from "../../src/elf/index.js";
import { describeWith } from "../support/tools.js";
import {
  edited,
  PROGRAM,
  READELF,
  run,
  TOOLCHAIN,
  useFixtures,
  withoutSections,
} from "./support/fixtures.js";

const fixtures = useFixtures();
const entries = (elf: ElfFile) =>
  elf.relocations.map((r) => [r.offset, r.types, r.symbol?.name ?? "", r.addend].join()).sort();

describeWith(TOOLCHAIN, "packed relocations", () => {
  const pointers = Array.from({ length: 90 }, (_, i) =>
    i % 31 === 5 ? `far + ${i}` : i % 17 === 3 ? "far" : `near + ${i}`,
  );
  const SOURCE = `extern int far[]; static int near[99] = {1}; int *p[] = {${pointers}};`;

  it.each(["arm", "aarch64", "aarch64_be", "x86_64"])("reads Android's for %s", (target) => {
    const object = fixtures.compile(target, SOURCE, "-fPIC");
    const flags = "-shared --section-start=.data=0x80000";
    const plain = entries(openElf(fixtures.link([object], flags)));
    expect(plain.length).toBe(90);
    for (const packing of ["android", "android+relr --use-android-relr-tags"]) {
      const path = fixtures.link([object], `${flags} --pack-dyn-relocs=${packing}`);
      expect(openElf(path).sections.where({ type: /ANDROID/ }).length).toBeGreaterThan(0);
      expect(entries(openElf(path))).toEqual(plain);
      expect(entries(openElf(withoutSections(path)))).toEqual(plain);
    }
  });

  it.each(["x86_64", "aarch64_be", "riscv32"])("reads CREL for %s", (target) => {
    const [plain, packed] = ["", "-Wa,--crel,--allow-experimental-crel"].map((flags) =>
      openElf(fixtures.compile(target, PROGRAM + SOURCE, `-g ${flags}`)),
    );
    expect(packed.sections.get(".crel.text").relocations.length).toBeGreaterThan(5);
    expect(entries(packed)).toEqual(entries(plain));
  });

  it("never shows a table that it cannot read as empty", () => {
    const path = fixtures.compile("x86_64", "extern int a; int *p = &a;");
    const { index } = openElf(path).sections.get(".rela.data");
    const retyped = (type: number) =>
      openElf(edited(path, (view, header) => view.setUint32(header(index) + 4, type, true)));
    expect(() => retyped(0x60000099).relocations).toThrow(
      /relocations in .rela.data cannot be read/,
    );
    expect(() => retyped(0x60000002).relocations).toThrow(/do not start with APS2/);
    expect(retyped(0x60000099).symbols.get("p").relocations.toText()).toMatch(
      /^No relocations could be read/,
    );
  });
});

describeWith(TOOLCHAIN, "compressed sections", () => {
  const source = Array.from({ length: 60 }, (_, i) => `int a_long_name_${i};`).join("");

  it.each(
    ["i386", "aarch64_be"].flatMap((target) => [
      [target, "zlib"],
      [target, "zstd"],
    ]),
  )("are expanded for %s with %s", (target, format) => {
    const [plain, packed] = ["", `-gz=${format}`].map((flags) =>
      openElf(fixtures.compile(target, source, `-g ${flags}`)),
    );
    const strings = packed.sections.get(".debug_str");
    expect([strings.isCompressed, strings.data.length]).toEqual([true, strings.size]);
    expect(strings.strings.has("a_long_name_59")).toBe(true);
    expect(strings.contents).toEqual(plain.sections.get(".debug_str").data);
    expect(strings.toText()).toContain("a_long_name_0");
    expect(entries(packed)).toEqual(entries(plain));
  });

  it("says what is wrong with a damaged one", () => {
    const path = fixtures.compile("x86_64", source, "-g -gz=zlib");
    const { offset } = openElf(path).sections.get(".debug_str");
    const strings = (at: number, value: number) => () =>
      openElf(edited(path, (view) => view.setUint32(offset + at, value, true))).sections.get(
        ".debug_str",
      ).strings;
    expect(strings(0, 9)).toThrow(/ch_type of section \d+ is 9/);
    expect(strings(8, 2 ** 31)).toThrow(/ch_size .* At most/);
    expect(strings(8, 99999)).toThrow(/ch_size .* but it expands to/);
    expect(strings(30, 0)).toThrow(/compressed contents of section \d+ are damaged/);
  });
});

describeWith([...TOOLCHAIN, READELF], "relocation types", () => {
  it("has the formulas that ld uses on i386", () => {
    const source = `.globl _start, x; _start: movl $t@tpoff+8, %eax
      .reloc .+2, R_386_GOT32, x; .byte 0x8b, 0x05; .long 4
      .reloc .+2, R_386_GOT32, x; .byte 0x8b, 0x83; .long 4
      .data; x: .long 0; .section .tdata,"awT"; t: .long 1, 2, 3, 4\n`;
    const object = fixtures.assemble("i386", source);
    const output = fixtures.path();
    run("ld", ["-m", "elf_i386", "--no-relax", object, "-o", output]);
    const linked = openElf(output);
    const GOT = Number(linked.symbols.get("_GLOBAL_OFFSET_TABLE_").value);
    const G = Number(linked.sections.get(".got").address) - GOT;
    const { relocations } = openElf(object);
    expect(relocations.length).toBe(3);
    for (const { calculation, addend, offset } of relocations) {
      const formula = new Function("S", "A", "G", "GOT", "tprel", `return ${calculation}`);
      const written = linked.readInteger(linked.sections.get(".text").offset + Number(offset), 4, {
        signed: true,
      });
      expect(
        formula(0, Number(addend), G, GOT, (at: number) => at - 16),
        calculation,
      ).toBe(Number(written));
    }
  });

  it("reads the addend of a TLS descriptor on i386", () => {
    const source = `leal t@tlsdesc(%ebx), %eax; call *t@tlscall(%eax); .section .tdata,"awT"; .long 1, 2, 3; t: .long 4\n`;
    const { relocations } = openElf(fixtures.link([fixtures.assemble("i386", source)], "-shared"));
    expect(relocations.map(({ type, addend }) => [type, addend])).toEqual([
      ["R_386_TLS_DESC", 12n],
    ]);
  });

  it("keeps a chain of MIPS n32 to its own instruction", () => {
    const { relocations } = openElf(
      fixtures.assemble("mips64el-linux-gnuabin32", "f: lui $2, %hi(%neg(%gp_rel(f)))\n"),
    );
    expect(relocations.map(({ type, size, bits }) => [type, size, bits])).toEqual(
      ["GPREL16", "SUB", "HI16"].map((name) => [`R_MIPS_${name}`, 4, 16]),
    );
  });

  it.each([
    "avr -mmcu=atmega328p",
    "msp430",
    "powerpc",
    "powerpc64le",
    "s390x",
    "loongarch64",
    "bpfel",
  ])("names those of %s as LLVM does", (target) => {
    const path = fixtures.compile(
      target,
      "extern int a[], g(int); int *p = a; int f(void) { return g(a[1]) + 1; }",
    );
    const theirs = run("llvm-readelf-19", ["-r", path]).match(/\bR_\w+/g);
    const { relocations } = openElf(path);
    expect(relocations.map(({ type }) => type)).toEqual(theirs);
    expect(relocations.get("g").toText()).not.toContain("writes nothing");
  });

  it("names x86-64's newest", () => {
    const path = fixtures.assemble("x86_64", ".data\n.rept 6\n.long x\n.endr\n");
    const bytes = readFileSync(path);
    const { offset } = openElf(path).sections.get(".rela.data");
    for (let i = 0; i < 6; i++) bytes[offset + 24 * i + 8] = 46 + i;
    const kinds = ["GOTPCRELX", "GOTTPOFF", "GOTPC32_TLSDESC"];
    expect(openElf(bytes).relocations.map(({ type }) => type)).toEqual(
      [5, 6].flatMap((n) => kinds.map((kind) => `R_X86_64_CODE_${n}_${kind}`)),
    );
  });
});

describeWith(TOOLCHAIN, "names and groups", () => {
  it("tells apart names that are not UTF-8", () => {
    const bytes = readFileSync(fixtures.assemble("x86_64", 'a1: nop\na2: nop\n"é3": nop\n'));
    for (const [name, byte] of [
      ["a1", 0xff],
      ["a2", 0xfe],
      ["3", 0xc3],
    ] as const) {
      bytes[bytes.indexOf(`${name}\0`) + name.length - 1] = byte;
    }
    const { symbols } = openElf(bytes);
    expect(symbols.slice(1).map(({ name }) => name)).toEqual(["a\\xff", "a\\xfe", "é\\xc3"]);
    expect(symbols.get("a\\xfe").value).toBe(1n);
  });

  it.each(["x86_64", "mips"])("shows a COMDAT group's signature and members on %s", (target) => {
    const elf = openElf(
      fixtures.compile(target, "int g(); inline int f() { return g(); } auto p = f;", "-x c++"),
    );
    const section = elf.sections.get(".group");
    const { signature, isComdat, members } = section.group!;
    expect([signature.name, isComdat, members.get(0).name]).toEqual(["_Z1fv", true, ".text._Z1fv"]);
    expect(section.toText()).toMatch(/Signature: f\(\)[^]*COMDAT[^]*\.rela?\.text\._Z1fv/);
    expect(members.get(0).group).toBeUndefined();
  });
});
