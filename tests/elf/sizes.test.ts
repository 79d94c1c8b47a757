import { statSync } from "node:fs";
import { expect, it } from "vitest";
import { openElf } from "../../src/elf/index.js";
import { command, describeWith } from "../support/tools.js";
import {
  PROGRAM,
  run,
  TARGET_NAMES,
  TOOLCHAIN,
  useFixtures,
  withoutSections,
} from "./support/fixtures.js";
import { expectSameAsSize, SIZE } from "./support/size.js";

const fixtures = useFixtures();
const withTable = (length: number) =>
  PROGRAM.replace(
    "int n;",
    `int n; const short table[${length}] = {1, 2}; char buffer[300];`,
  ).replace("return n", "return table[n] + buffer[n]++");

describeWith(
  [...TOOLCHAIN, SIZE, command("gcc"), command("llvm-objcopy-19", "llvm-19")],
  "sizes",
  () => {
    it("agree with size, for clang's files and gcc's", () => {
      const gcc = fixtures.path();
      run("gcc", ["-O2", "-w", "-g", "-xc", "-", "-o", gcc], PROGRAM);
      const libraries = TARGET_NAMES.filter((_, i) => i % 2).flatMap((target) => [
        fixtures.pic(target),
        fixtures.library(target),
      ]);
      expectSameAsSize([gcc, fixtures.firmware(), ...libraries]);
    });

    it("count what is flashed, and code that runs in RAM in both", () => {
      const source = withTable(100).replace("noinline", 'noinline, section(".fast")');
      const path = fixtures.firmware(source);
      const image = fixtures.path();
      run("llvm-objcopy-19", ["-O", "binary", path, image]);
      const elf = openElf(path);
      const { flash, ram, data, bss, symbols } = elf.sizes;
      // The image also has the padding between sections.
      expect(statSync(image).size - flash).toBeOneOf([0, 1, 2, 3, 4, 5, 6]);
      const { size } = elf.symbols.get("twice");
      expect(ram).toBe(data + bss + elf.sections.get(".fast").size);
      const shares = ["table", "buffer", "gain", "twice"].map((name) => [
        symbols.get(name).flash,
        symbols.get(name).ram,
      ]);
      expect(shares).toEqual([
        [200, 0],
        [0, 300],
        [4, 4],
        [size, size],
      ]);
    });

    it("count bytes with two names once, and common symbols", () => {
      const source = `int a[10] = {1}; extern int b[10] __attribute__((alias("a"))); int c[5];`;
      const { sizes } = openElf(fixtures.compile("arm", source, "-fcommon"));
      expect(sizes.symbols.map(({ section, flash, ram }) => [section, flash, ram])).toEqual([
        [".data", 40, 40],
        ["COMMON", 0, 20],
      ]);
    });

    it("come from the segments of a file without sections", () => {
      const path = fixtures.firmware();
      expect(openElf(withoutSections(path)).sizes.ram).toBe(openElf(path).sizes.ram);
    });

    it("tell what has changed between two builds", () => {
      const [older, newer] = [100, 164].map(
        (length) => openElf(fixtures.firmware(withTable(length))).sizes,
      );
      const change = newer.diff(older);
      expect([change.flash, change.ram, older.diff(newer).flash]).toEqual([128, 0, -128]);
      expect(change.symbols.toJSON()).toEqual([
        { name: "table", section: ".rodata", flash: 128, ram: 0 },
      ]);
      expect(change.toText()).toMatch(/Flash: \+128 bytes[^]*table +\.rodata +\+128/);
      expect(newer.diff(newer).toText()).toContain("No section or symbol has changed");
      expect(() => newer.diff(older.file as never)).toThrow(/other.sizes/);
    });

    it("lead a firmware's summary, in a treemap that is to scale", () => {
      const elf = openElf(fixtures.firmware(withTable(100)));
      expect(elf.toText()).toMatch(/^.*\n.*\n\nFlash: \d+ bytes[^]*RAM: [^]*\.debug_/);
      const boxes = [
        ...elf
          .toHtml()
          .matchAll(
            /left:([\d.]+)%;top:([\d.]+)%;width:([\d.]+)%;height:([\d.]+)%[^>]*: (\d+) bytes?,/g,
          ),
      ];
      const [flash, ram] = [elf.sizes.flash, elf.sizes.ram];
      let seen = 0;
      for (const [, left, top, width, height, size] of boxes.map((box) => box.map(Number))) {
        expect((width * height) / 1e4).toBeCloseTo(size / (seen < flash ? flash : ram), 3);
        expect(Math.max(left + width, top + height)).toBeLessThan(100.01);
        seen += size;
      }
      expect(seen).toBe(flash + ram);
      expect(openElf(fixtures.library("arm")).toText()).not.toContain("Flash");
    });
  },
);
