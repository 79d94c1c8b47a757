import { readFileSync } from "node:fs";
import { describe, expect, it } from "vitest";
import { DISPLAY } from "../../src/support/bundle.js";
import { ElfError, type ElfFile, openArchive, openElf } from "../../src/elf/index.js";
import { type Random, seededRandom } from "../support/random.js";
import { command, describeWith } from "../support/tools.js";
import {
  edited,
  PROGRAM,
  run,
  TOOLCHAIN,
  useFixtures,
  withoutSections,
} from "./support/fixtures.js";
import { survives } from "./support/survives.js";

const fixtures = useFixtures();

describe("files that are not ELF", () => {
  it.each([
    ["cffaedfe07000001", /Mach-O/],
    ["4d5a90000300", /PE file/],
    [Buffer.from("!<arch>\n").toString("hex"), /ar archive/],
    [Buffer.from("GROUP ( libc.so.6 )\n").toString("hex"), /text file that starts with "GROUP/],
    ["", /empty/],
    ["00112233", /bytes 00 11 22 33/],
    ["7f454c46", /e_ident overruns/],
    ["7f454c46" + "03".repeat(60), /EI_CLASS is 3/],
    ["7f454c46020101" + "00".repeat(30), /ELF header .* overruns/],
  ])("names what %s is", (digits, message) => {
    const open = () => openElf(Buffer.from(digits, "hex"));
    expect(open).toThrow(ElfError);
    expect(open).toThrow(message);
  });
});

describeWith(TOOLCHAIN, "damaged files", () => {
  /** The x86-64 object, with one field of one section header set. */
  function withField(section: string, offset: number, value: number) {
    const path = fixtures.object("x86_64");
    const { index } = openElf(path).sections.get(section);
    return openElf(
      edited(path, (view, header) => view.setUint32(header(index) + offset, value, true)),
    );
  }

  it("names the table that a truncated object lacks", () => {
    const bytes = readFileSync(fixtures.object("x86_64"));
    expect(() => openElf(bytes.subarray(0, -1))).toThrow(/e_shoff, e_shnum\) overruns the file/);
  });

  it("reads a truncated library through its segments", () => {
    const elf = openElf(readFileSync(fixtures.library("x86_64")).subarray(0, -1));
    expect(() => elf.sections).toThrow(/e_shoff/);
    expect(elf.symbols.get("counter").data[0]).toBe(7);
    expect(elf.toText()).toMatch(/damaged sections[^]*e_shoff/);
    expect(elf.toText()).toMatch(/^H headers \S+, K constants, C code, V variables$/m);
  });

  it("keeps the other tables when the symbols overrun", () => {
    const elf = withField(".symtab", 36, 0x7fffffff);
    expect(() => elf.symbols).toThrow(/\(sh_offset, sh_size\) overruns/);
    expect(elf.sections.get(".text").data.length).toBeGreaterThan(0);
    expect(elf.relocations.toText()).toMatch(/overruns.*R_X86_64_/);
    expect(elf.problems.length).toBe(1);
  });

  it("keeps the other relocations when one table is damaged, and says so", () => {
    const elf = withField(".rela.text", 56, 0);
    expect(() => elf.sections.get(".rela.text").relocations).toThrow(
      /sh_entsize of section \d+ is 0/,
    );
    expect(elf.symbols.get("second").relocations.get(0).addend).toBe(4n);
    expect(elf.relocations.problems.length).toBe(1);
    expect(String(elf.relocations)).toContain("sh_entsize");
  });

  it.each([
    [".symtab", 40, 999, /sh_link of section \d+ is 999/],
    [".symtab", 32, 25, /sh_size of section \d+ is 25/],
    [".rela.text", 44, 999, /sh_info of section \d+ is 999/],
    [".rela.text", 40, 2, /sh_link of section \d+ does not lead to a symbol table/],
    [".symtab", 32, 48, /r_info of relocation 0 .* but there are 2/],
    [".text", 0, 99999, /sh_name of section \d+ is 99999/],
  ])("names the field at %s + %i", (section, offset, value, message) => {
    expect(withField(section, offset, value).problems.join("\n")).toMatch(message);
  });

  it("does not allocate what a section only claims", () => {
    const bss = withField(".bss", 36, 0x1000).sections.get(".bss");
    expect(() => bss.data).toThrow(/sh_size of section/);
    expect(bss.hex({ start: 2 ** 40, length: 16 }).toText()).toContain("00 00 00");
  });

  it("refuses relocation tables that all claim the whole file", () => {
    const path = fixtures.object("x86_64");
    const { size, sections } = openElf(path);
    const bytes = edited(path, (view, header) => {
      for (const { index } of sections.where({ type: "SHT_RELA" })) {
        view.setBigUint64(header(index) + 24, 0n, true);
        view.setBigUint64(header(index) + 32, BigInt(size - (size % 24)), true);
      }
    });
    expect(openElf(bytes).relocations.problems[0].message).toMatch(/overlap/);
  });
});

async function useEverything(elf: ElfFile, random: Random) {
  elf.toHtml();
  elf.header.toText();
  JSON.stringify(elf);
  void elf.problems;
  elf.hex({ start: random.below(elf.size), length: 128 }).toText();
  await survives(() => elf.sizes.toHtml());
  const lists = [
    "sections",
    "segments",
    "symbols",
    "dynamicSymbols",
    "functions",
    "relocations",
    "dynamic",
    "notes",
  ] as const;
  for (const name of lists) {
    await survives(() => elf[name].slice(0, 200).toJSON());
    await survives(async () => {
      const start = random.below(elf[name].length);
      elf[name].slice(start, start + 6).toText();
      for (const item of elf[name].slice(start, start + 2)) {
        await item[DISPLAY]();
        for (const key of ["data", "relocations", "strings", "symbols", "group"])
          await survives(() => item[key]);
      }
    });
  }
}

/** Most changes hit the headers and the tables, where they do the most harm. */
function mutated(original: Uint8Array, random: Random) {
  const bytes = new Uint8Array(original);
  for (let n = 1 + random.below(12); n > 0; n--) {
    const at = random.pick([
      16 + random.below(48),
      random.below(1500),
      bytes.length - 1 - random.below(1800),
      random.below(bytes.length),
      random.below(bytes.length),
    ]);
    const value = random.pick([0, 1, 0x7f, 0x80, 0xff, random.below(32), random.below(256)]);
    bytes.fill(value, at, at + random.pick([1, 1, 1, 2, 4, 8]));
  }
  return random.below(20) === 0 ? bytes.subarray(0, random.below(bytes.length)) : bytes;
}

const ROUNDS = Number(process.env.PATCHLAB_MUTATIONS ?? 100);

describeWith([...TOOLCHAIN, command("llvm-ar-19", "llvm-19")], "seeded mutation", () => {
  const packed = () =>
    fixtures.link(
      [fixtures.pic("x86_64")],
      "-shared -z pack-relative-relocs --hash-style=gnu --build-id --version-script " +
        fixtures.write("V { global: *; };"),
    );
  it.each([
    ["a Thumb object", () => readFileSync(fixtures.pic("thumb"))],
    ["a MIPS object", () => readFileSync(fixtures.pic("mips"))],
    ["a MIPS64 library", () => readFileSync(fixtures.library("mips64el"))],
    ["a RISC-V object", () => readFileSync(fixtures.pic("riscv64"))],
    ["a library with versions and RELR", () => readFileSync(packed())],
    [
      "an object with CREL",
      () =>
        readFileSync(fixtures.compile("riscv64", PROGRAM, "-Wa,--crel,--allow-experimental-crel")),
    ],
    [
      "a library with Android's relocations",
      () =>
        readFileSync(fixtures.link([fixtures.pic("thumb")], "-shared --pack-dyn-relocs=android")),
    ],
    ["a library without sections", () => withoutSections(packed())],
  ])("gives only ElfError for %s", async (_, read) => {
    const original = read();
    let damaged = 0;
    for (let seed = 0; seed < ROUNDS; seed++) {
      const random = seededRandom(seed);
      await survives(async () => {
        const elf = openElf(mutated(original, random));
        await useEverything(elf, random).catch((cause) => {
          throw new Error(`Seed ${seed}: ${cause.stack}`);
        });
        if (elf.problems.length > 0) damaged++;
      });
    }
    expect(damaged).toBeGreaterThan(ROUNDS / 20);
  });

  it("gives only ElfError for an archive", async () => {
    const path = fixtures.path("mutated.a");
    run("llvm-ar-19", [
      "rcs",
      path,
      fixtures.pic("thumb"),
      fixtures.write("x", "a-name-longer-than-sixteen"),
    ]);
    const original = readFileSync(path);
    let opened = 0;
    for (let seed = 0; seed < 3 * ROUNDS; seed++) {
      opened += +(await survives(() =>
        openArchive(mutated(original, seededRandom(seed))).toText(),
      ));
    }
    expect(opened).toBeGreaterThan(0);
    expect(opened).toBeLessThan(3 * ROUNDS);
  });
});
