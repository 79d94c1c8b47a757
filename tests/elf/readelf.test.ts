import { existsSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { openElf } from "../../src/elf/index.js";
import { RelocationKinds } from "../../src/elf/machines/index.js";
import { describeWith } from "../support/tools.js";
import {
  READELF,
  run,
  TARGET_NAMES,
  TOOLCHAIN,
  useFixtures,
  withoutSections,
} from "./support/fixtures.js";
import { expectSameAsReadelf } from "./support/readelf.js";
import { LIBRARIES, systemFiles } from "./support/system.js";

const fixtures = useFixtures();

describeWith([...TOOLCHAIN, READELF], "our fixtures, beside readelf", () => {
  it.each(TARGET_NAMES)("agrees on objects and a library for %s", (target) => {
    for (const path of [fixtures.object(target), fixtures.pic(target), fixtures.library(target)]) {
      expect(expectSameAsReadelf(path)).toBeGreaterThan(50);
    }
  });

  it.each(TARGET_NAMES)("finds the same tables without section headers for %s", (target) => {
    const whole = openElf(fixtures.library(target));
    const bare = openElf(withoutSections(fixtures.library(target)));
    const view = (elf: typeof whole) => ({
      symbols: elf.dynamicSymbols.map((s) => [s.versionedName, s.value, s.size, s.type]),
      relocations: elf.relocations.map((r) => [r.offset, r.types, r.symbol?.name, r.addend]),
      code: elf.dynamicSymbols.get("add_all").data,
      patched: elf.dynamicSymbols.get("second").relocations.map((r) => r.addend),
      facts: [elf.soname, elf.buildId, elf.dynamic.toJSON(), elf.problems],
    });
    expect(bare.sections.length).toBe(0);
    expect(view(bare)).toEqual(view(whole));
    expect(view(bare).patched).toEqual([4n]);
  });

  it("reads an object with 70,000 sections", () => {
    const lines = Array.from(
      { length: 70_000 },
      (_, i) => `.section .s${i},"a"\nv${i}: .byte ${i % 256}`,
    );
    const path = fixtures.assemble("x86_64", `${lines.join("\n")}\n`);
    const elf = openElf(path);
    expect(elf.header.raw.e_shnum).toBe(0);
    const misplaced = elf.symbols.where(
      (s) => s.index && s.section?.name !== `.s${s.name.slice(1)}`,
    );
    expect([elf.symbols.length, misplaced.length]).toEqual([70_001, 0]);
    expect([...elf.sections.get(".s69999").data]).toEqual([69_999 % 256]);
    expect(elf.toHtml().length).toBeLessThan(100_000);
    expectSameAsReadelf(path);
  });

  it.each(["x86_64", "arm", "aarch64_be"] as const)("lists packed relocations for %s", (target) => {
    const source = `static int a[200]; int *p[] = {${Array.from({ length: 200 }, (_, i) => (i % 7 === 3 ? "0" : `a + ${i}`))}};`;
    const object = fixtures.compile(target, source, "-fPIC");
    const packed = fixtures.link([object], "-pie -e 0 -z pack-relative-relocs");
    const elf = openElf(packed);
    const [array, pointers] = ["a", "p"].map((name) => elf.symbols.get(name));
    expect(elf.relocations.length).toBe(171);
    for (const { table, type, offset, addend } of elf.relocations) {
      const element = (offset - pointers.value) / BigInt(elf.header.bits / 8);
      expect([table, addend]).toEqual([".relr.dyn", array.value + 4n * element]);
      expect(type).toMatch(/_RELATIVE$/);
    }
    expect(openElf(withoutSections(packed)).relocations.length).toBe(171);
    expectSameAsReadelf(packed);
  });

  it.each([
    "i386",
    "x86_64",
    "arm",
    "aarch64",
    "mipsel",
    "riscv64",
    "avr",
    "msp430",
    "powerpcle",
    "powerpc64le",
    "loongarch64",
  ])("names every relocation type of %s as readelf does", (target) => {
    const path = fixtures.assemble(target, ".data\n.rept 1100\n.long x\n.endr\n");
    const bytes = readFileSync(path);
    const elf = openElf(path);
    const { offset, raw } = elf.sections.where({ type: ["SHT_REL", "SHT_RELA"] }).get(0);
    const is64 = elf.header.bits === 64;
    for (let type = 0; type < (is64 ? 1100 : 256); type++) {
      bytes.writeUIntLE(
        type,
        offset + type * Number(raw.sh_entsize) + (is64 ? 8 : 4),
        is64 ? 4 : 1,
      );
    }
    const text = run("readelf", ["-W", "-r", fixtures.write(bytes)]);
    const theirs = [...text.matchAll(/^\w+ +\w+ (R_\w+|unrecognized)/gm)].map((match) => match[1]);
    const both = openElf(bytes)
      .relocations.map(({ type }, i) => [type, theirs[i]])
      .filter((names) => names.every((name) => name.startsWith("R_")));
    const known = RelocationKinds.of(elf.header.raw.e_machine, is64).names;
    // The psABI has renamed these, or has given their numbers to something new.
    const renamed =
      /^R_(ARM_(ALU_PCREL|(LDR|ALU)_SBREL_|THM_ALU_ABS_G3|THM_TLS_DESCSEQ|BREL_ADJ|ME_TOO)|RISCV_GOT32_PCREL|AARCH64_TLS_)/;
    expect(both.filter(([ours, name]) => ours !== name && !renamed.test(ours))).toEqual([]);
    expect(new Set(both.map(([ours]) => ours)).size).toBeGreaterThan(0.75 * known.length);
  });
});

describeWith([READELF], "this machine's files, beside readelf", () => {
  it.runIf(existsSync(LIBRARIES))(
    "agrees on at least 200 programs and libraries",
    { timeout: 300_000 },
    () => {
      const paths = [
        ...systemFiles("/usr/bin", 130),
        ...systemFiles(LIBRARIES, 130),
        join(LIBRARIES, "libc.so.6"),
      ];
      expect(paths.length).toBeGreaterThanOrEqual(200);
      for (const path of paths) {
        expectSameAsReadelf(path);
        const whole = openElf(path);
        if (whole.dynamic.length === 0) continue;
        const names = (elf: typeof whole) => elf.dynamicSymbols.map((s) => s.versionedName).join();
        expect(names(openElf(withoutSections(path))), path).toBe(names(whole));
      }
    },
  );
});
