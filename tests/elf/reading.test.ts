import { appendFileSync, existsSync, readdirSync, readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, it } from "vitest";
import { demangle } from "../../src/elf/demangle.js";
import { ElfError, openArchive, openElf } from "../../src/elf/index.js";
import { command, describeWith } from "../support/tools.js";
import { edited, run, TARGET_NAMES, TOOLCHAIN, useFixtures } from "./support/fixtures.js";

const fixtures = useFixtures();

describeWith(TOOLCHAIN, "relocations", () => {
  it.each(["i386", "arm", "armeb", "mips", "mipsel"] as const)(
    "reads the addend out of the section on %s",
    (target) => {
      const elf = openElf(fixtures.compile(target, "extern int a[]; int *p = a + 1;"));
      const { symbol, addend, hasImplicitAddend } = elf.symbols.get("p").relocations.get(0);
      expect([symbol?.name, addend, hasImplicitAddend]).toEqual(["a", 4n, true]);
    },
  );

  const ARM = `.arm; bl x+24; b x-4096; movw r0, #:lower16:x+0x1234; movt r0, #:upper16:x-2
    .thumb; bl x+0x123456; b.w x-0x20000; beq.w x; movw r0, #:lower16:x+0x7abc; movt r0, #:upper16:x-9\n`;
  const MIPS = `.set noreorder; lui $2, %hi(x+0x12348765); addiu $2, $2, %lo(x+0x12348765); jal x+64; nop\n`;
  // A branch is measured from 8 bytes on in ARM code, and from 4 bytes on in Thumb code.
  const ARM_ADDENDS = [24 - 8, -4096 - 8, 0x1234, -2, 0x123456 - 4, -0x20000 - 4, -4, 0x7abc, -9];
  it.each([
    ["arm", ARM, ARM_ADDENDS],
    ["armeb", ARM, ARM_ADDENDS],
    ["mips", MIPS, [0x12348765, 0x8765 - 0x10000, 64]],
    ["mipsel", MIPS, [0x12348765, 0x8765 - 0x10000, 64]],
  ] as const)(
    "reads the addends that the assembler put in %s instructions",
    (target, source, addends) => {
      const elf = openElf(fixtures.compile(target, source, "-fno-pic -mno-abicalls -x assembler"));
      expect(elf.relocations.sortBy("offset").map(({ addend }) => Number(addend))).toEqual(addends);
    },
  );

  it.each(["mips64el", "mips64"] as const)("unpacks the symbol and three types on %s", (target) => {
    const entry = openElf(fixtures.pic(target)).symbols.get("read_float").relocations.get(0);
    expect(entry.symbol?.name).toBe("read_float");
    expect(entry.types).toEqual(["R_MIPS_GPREL16", "R_MIPS_SUB", "R_MIPS_HI16"]);
    expect(entry.calculation).toBe("S + A - GP, then S - A, then high(S + A)");
  });

  it.each(TARGET_NAMES)("has formulas that give what the linker wrote on %s", (target) => {
    const distance = target.startsWith("mips64") ? "" : ".long there + 20 - .";
    const source = `.data; .dc.a there - 12; ${distance}\n.section .far,"a"; .globl there; there: .long 0\n`;
    const object = fixtures.assemble(target, source);
    const linked = openElf(fixtures.link([object], "-e 0"));
    const { relocations } = openElf(object);
    const data = linked.sections.get(".data");
    expect(relocations.length).toBeGreaterThan(0);
    for (const { calculation, addend, offset, size } of relocations.where(
      (r) => !/V/.test(r.calculation),
    )) {
      const formula = new Function("S", "A", "P", "T", `return ${calculation}`);
      const value = formula(linked.symbols.get("there").value, addend, data.address + offset, 0n);
      expect(linked.readInteger(data.offset + Number(offset), size)).toBe(
        BigInt.asUintN(8 * size, value),
      );
    }
  });

  it("has the formulas of _gp_disp, and of a local symbol's distance from gp", () => {
    const source = `.set noreorder; f: lui $2, %hi(_gp_disp); addiu $2, $2, %lo(_gp_disp)
      lw $3, %gp_rel(near)($28); .sdata; near: .long 0\n`;
    const object = fixtures.assemble("mipsel", source);
    const linked = openElf(fixtures.link([object], "-e 0"));
    const text = linked.sections.get(".text");
    const relocations = openElf(object).relocations.sortBy("offset").toArray();
    const [S, GP] = ["near", "_gp"].map((name) => Number(linked.symbols.get(name).value));
    expect(relocations.length).toBe(3);
    for (const { calculation, addend, offset } of relocations) {
      const formula = new Function("S", "A", "P", "GP", "GP0", "high", `return ${calculation}`);
      const P = Number(text.address + offset);
      const value = formula(S, Number(addend), P, GP, 0, (x: number) => (x + 0x8000) >> 16);
      expect(Number(linked.readInteger(text.offset + Number(offset), 2))).toBe(value & 0xffff);
    }
    expect(relocations[2].toText()).toMatch(/S \+ A \+ GP0 - GP[^]*GP0: /);
  });

  it("has the bias of a thread-local offset on MIPS", () => {
    const source = `.section .tdata,"awT"; .long 0, 0; x: .long 0; .section .info; .dtprelword x\n`;
    const object = fixtures.assemble("mipsel", source);
    const linked = openElf(fixtures.link([object], "-e 0"));
    const { calculation } = openElf(object).relocations.get(0);
    const value = new Function("S", "A", "dtprel", `return ${calculation}`)(8, 0, Number);
    expect(Buffer.from(linked.sections.get(".info").data).readInt32LE()).toBe(value);
  });

  it("reads ARM's static-base types from the instruction set that they are in", () => {
    const body = `.reloc ., R_ARM_LDC_SB_G0, x; vldr d0, [r0, #-24]
      .reloc ., R_ARM_ALU_SB_G0_NC, x; add r1, r0, #0x2c00
      .reloc ., R_ARM_ALU_SB_G0_NC, x; sub r1, r0, #200\n`;
    const object = fixtures.assemble("arm", `.syntax unified; .arm; ${body} .thumb; ${body}`);
    const { relocations } = openElf(object);
    expect(relocations.map((r) => Number(r.addend))).toEqual([
      -24, 0x2c00, -200, -24, 0x2c00, -200,
    ]);
    const borrowed = relocations.where({ offset: (offset) => offset >= 12n }).toArray();
    expect(relocations.where((r) => /borrowed/.test(r.description)).toArray()).toEqual(borrowed);
  });

  it("keeps all 64 bits of addresses and addends", () => {
    const source =
      ".globl far; far = 0xfedcba9876543211\n.data; .quad x + 0x7000000000000001, x - 0x7000000000000001\n";
    const elf = openElf(fixtures.assemble("x86_64", source));
    expect(elf.symbols.get("far").value).toBe(0xfedcba9876543211n);
    const addends = JSON.parse(JSON.stringify(elf.relocations)).map((r) => BigInt(r.addend));
    expect(addends).toEqual([0x7000000000000001n, -0x7000000000000001n]);
  });

  it("finds a symbol's relocations at a kernel's addresses", () => {
    const object = fixtures.compile("x86_64", "extern int a; int *p = &a, *q = &a + 2;", "-fPIC");
    const elf = openElf(fixtures.link([object], "-shared --image-base=0xffffffff80000000"));
    const q = elf.symbols.get("q");
    expect(q.relocations.map(({ offset, addend }) => [offset, addend])).toEqual([[q.value, 8n]]);
    expect(elf.symbolAt(q.value + 7n)).toBe(q);
    expect(elf.sectionAt(q.value)?.name).toBe(".data");
  });
});

describeWith(TOOLCHAIN, "symbols and sections", () => {
  it.each(["object", "library"] as const)("gives each symbol of the %s its own bytes", (kind) => {
    const elf = openElf(fixtures[kind]("x86_64"));
    const bytes = (name: string) => [...elf.symbols.get(name).data];
    expect(bytes("counter")).toEqual([7, 0, 0, 0]);
    expect(bytes("depth")).toEqual([3, 0, 0, 0]);
    expect(bytes("zeros")).toEqual(Array(256).fill(0));
    expect(bytes("lookup")).toEqual([]);
    expect(elf.symbols.get("zeros").fileOffset).toBeUndefined();
    expect(elf.readInteger(elf.symbols.get("protected_limit").fileOffset!, 4)).toBe(9n);
    const bss = elf.sections.get(".bss");
    expect([...bss.data]).toEqual(Array(bss.size).fill(0));
    expect(elf.read(bss.offset, bss.size).some(Boolean)).toBe(true);
  });

  it("starts a Thumb function at its even address", () => {
    const symbol = openElf(fixtures.object("thumb")).symbols.get("add_one");
    expect([symbol.isThumb, symbol.value]).toEqual([true, BigInt(symbol.offsetInSection!) + 1n]);
  });

  it("reads versions, the interpreter, needed libraries and notes", () => {
    const source = `int old(void) { return 1; } int fresh(void) { return 2; }
      __asm__(".symver old, f@ONE"); __asm__(".symver fresh, f@@TWO");`;
    const script = fixtures.write("ONE { local: old; fresh; }; TWO {} ONE;");
    const flags = `-shared -soname libf.so --build-id=0xc0ffee12 --version-script ${script}`;
    const path = fixtures.link([fixtures.compile("x86_64", source, "-fPIC")], flags);
    const library = openElf(path);
    expect(library.dynamicSymbols.get("f").versionedName).toBe("f@@TWO");
    expect(library.dynamicSymbols.get("f@ONE").value).toBe(library.symbols.get("old").value);
    expect([library.soname, library.buildId]).toEqual(["libf.so", "c0ffee12"]);

    const main = fixtures.compile(
      "x86_64",
      "int f(void); void _start(void) { f(); }",
      "-fcf-protection",
    );
    const program = openElf(
      fixtures.link([main, path], "-s -z now --dynamic-linker /lib/loader.so"),
    );
    expect(program.symbols.get("f").version).toEqual({
      name: "TWO",
      library: "libf.so",
      isDefault: false,
    });
    expect([program.interpreter, program.needed]).toEqual(["/lib/loader.so", ["libf.so"]]);
    expect(program.dynamic.get("DT_FLAGS").text).toBe("DF_BIND_NOW");
    expect(program.notes.get(0).text).toBe("indirect branch tracking, shadow stack");
  });

  it("takes the counts of segments and the index of the names from section 0", () => {
    const path = fixtures.library("x86_64");
    const extended = edited(path, (view, header) => {
      view.setUint32(header(0) + 44, view.getUint16(56, true), true);
      view.setUint32(header(0) + 40, view.getUint16(62, true), true);
      view.setUint16(56, 0xffff);
      view.setUint16(62, 0xffff);
    });
    expect(openElf(extended).segments.toJSON()).toEqual(openElf(path).segments.toJSON());
  });

  it("demangles C++ and Rust names, and finds symbols by them", () => {
    const source = "namespace arm { int reach(double, const char *) { return 1; } }";
    const { symbols } = openElf(fixtures.compile("x86_64", source, "-x c++"));
    expect(symbols.get("arm::reach").demangled).toBe("arm::reach(double, char const*)");
    expect(symbols.toText()).toContain("arm::reach(double");
    expect(symbols.toText({ demangle: false })).toContain("_ZN3arm5reachEdPKc");
    expect(demangle("_ZN3arm5joint5reach17h0123456789abcdefE")).toBe("arm::joint::reach");
    expect(demangle("_RNvNtCs1234_3arm5joint5reach")).toBe("arm::joint::reach");
    expect(demangle("_Znonsense")).toBe("_Znonsense");
  });

  it("gives up on a name that doubles with every back-reference", () => {
    const reference = (n: number) => `S${n.toString(36).toUpperCase()}_`;
    const levels = Array.from({ length: 34 }, (_, n) => `S_I${reference(n)}${reference(n)}E`);
    const name = `_Z1f1pIiiE${levels.join("")}`;
    expect(demangle(name)).toBe(name);
    expect(demangle("_Z1fi")).toBe("f(int)");
  });

  it("shows an unknown value as its number and its range", () => {
    const bytes = edited(fixtures.object("x86_64"), (view, header) => {
      view.setUint32(header(2) + 4, 0x70000099, true);
      view.setUint16(18, 0x7777);
    });
    const elf = openElf(bytes);
    expect(elf.sections.get(2).type).toBe("0x70000099 (processor-specific)");
    expect(elf.sections.get(2).description).toContain("0x70000000 to 0x7fffffff");
    expect(elf.header.machine).toBe("0x7777 (unknown)");
    expect(elf.relocations.get(0).type).toMatch(/^0x\w+ \(unknown\)$/);
  });
});

describeWith(TOOLCHAIN, "opening", () => {
  it("takes a path, a URL, a view into a buffer or an ArrayBuffer", () => {
    const path = fixtures.object("arm");
    const bytes = new Uint8Array(readFileSync(path));
    const shifted = Buffer.concat([Buffer.from("odd"), bytes]).subarray(3);
    for (const input of [pathToFileURL(path), shifted, bytes.buffer]) {
      expect(openElf(input).symbols.toJSON()).toEqual(openElf(path).symbols.toJSON());
    }
    expect(() => openElf(42 as never)).toThrow("Expected a path or a Uint8Array, but got 42");
    expect(() => openElf(fixtures.path("absent"))).toThrow(/absent: there is no such file/);
    expect(() => openElf(fixtures.path(""))).toThrow(/is a folder/);
  });

  it.runIf(existsSync("/proc/self/fd"))(
    "reads a large file on demand and keeps nothing open",
    () => {
      const path = fixtures.assemble(
        "x86_64",
        ".data\nbig: .fill 6000000, 1, 5\n.size big, 6000000\n",
      );
      const before = readdirSync("/proc/self/fd").length;
      const files = Array.from({ length: 50 }, () => openElf(path));
      expect(files[0].symbols.get("big").data[5_999_999]).toBe(5);
      expect(readdirSync("/proc/self/fd").length).toBe(before);
      appendFileSync(path, "more");
      expect(() => files[1].symbols).toThrow(/has changed since it was opened/);
    },
  );
});

describeWith([...TOOLCHAIN, command("llvm-ar-19", "llvm-19")], "archives", () => {
  it.each(["gnu", "bsd"])("lists and opens the members of a %s archive", (format) => {
    const long = fixtures.write(
      readFileSync(fixtures.object("riscv32")),
      "a-name-longer-than-sixteen.o",
    );
    const path = fixtures.path(`${format}.a`);
    const members = [fixtures.write("odd", "readme"), fixtures.object("x86_64"), long];
    run("llvm-ar-19", ["rcs", `--format=${format}`, path, ...members]);
    const archive = openArchive(path);
    expect(archive.map(({ name }) => name)).toEqual(
      run("llvm-ar-19", ["t", path]).trim().split("\n"),
    );
    expect(archive.get(2).open().relocations.toJSON()).toEqual(openElf(long).relocations.toJSON());
    expect(String(archive.get(2))).toMatch(/^a-name-longer[^]*Use .open\(\)/);
    expect(archive.toText()).toContain("Relocatable object for RISC-V");
    expect(() => archive.get("readme").open()).toThrow(
      /readme is not an ELF file: it is a text file/,
    );
    expect(() => openElf(path)).toThrow(/an ar archive. Open it with openArchive/);
    expect(() => openArchive(long)).toThrow(ElfError);

    const cut = openArchive(readFileSync(path).subarray(0, -100));
    expect([cut.length, cut.problems[0].message]).toEqual([2, expect.stringContaining("ar_size")]);
  });
});
