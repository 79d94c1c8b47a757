import { existsSync, readFileSync, utimesSync, writeFileSync } from "node:fs";
import { expect, it } from "vitest";
import { type ElfFile, openElf } from "../../src/elf/index.js";
import { seededRandom } from "../support/random.js";
import { command, describeWith } from "../support/tools.js";
import { DWARFDUMP, expectSameAsDwarfdump } from "./support/dwarfdump.js";
import { PROGRAM, run, TARGET_NAMES, TOOLCHAIN, useFixtures } from "./support/fixtures.js";
import { survives } from "./support/survives.js";

const fixtures = useFixtures();
const listing = (elf: ElfFile, name = "main") => elf.symbols.get(name).disassemble();

function builtByGcc(flags: string, source = fixtures.path("program.c")) {
  if (!existsSync(source)) writeFileSync(source, PROGRAM);
  const output = fixtures.path();
  run("sh", [
    "-c",
    `cd "$1" && gcc -O2 -w ${flags} "$2" -o "$3"`,
    "sh",
    fixtures.path(""),
    source.replace(/.*\//, ""),
    output,
  ]);
  return output;
}

describeWith([...TOOLCHAIN, DWARFDUMP, command("gcc")], "line tables", () => {
  it.each([...TARGET_NAMES, "powerpc64le", "s390x", "loongarch64", "msp430"])(
    "agree with llvm-dwarfdump for %s",
    async (target) => {
      for (const flags of ["-gdwarf-4 -gz=zlib", "-gdwarf-5 -ffunction-sections"]) {
        expect(
          await expectSameAsDwarfdump(fixtures.compile(target, PROGRAM, flags)),
        ).toBeGreaterThan(10);
      }
    },
  );

  it.each([
    "-gdwarf-4",
    "-gdwarf-5 -gz",
    "-gdwarf-4 -c",
    "-gdwarf-5 -gz=zlib-gnu -c",
    "-gdwarf-5 -gdwarf64 -c",
  ])("agree for gcc %s, and find the source", async (flags) => {
    const path = builtByGcc(flags);
    // LLVM no longer reads GNU's older compression, so the same code without it is the oracle.
    const oracle = flags.includes("zlib-gnu") ? builtByGcc("-gdwarf-5 -c") : path;
    expect(await expectSameAsDwarfdump(oracle)).toBeGreaterThan(10);
    const elf = openElf(path);
    expect((await elf.lineTable()).toJSON()).toEqual((await openElf(oracle).lineTable()).toJSON());
    const call = (await listing(elf)).instructions.find(({ refersTo }) =>
      refersTo?.startsWith("puts"),
    );
    expect(call?.source).toMatchObject({
      file: fixtures.path("program.c"),
      line: 12,
      text: PROGRAM.split("\n")[11],
    });
  });

  it("finds the source of an old line table beside a new .debug_info, as arm-none-eabi-gcc writes", async () => {
    const assembly = readFileSync(builtByGcc("-gdwarf-5 -S"), "utf8").replace(
      /^\t\.file 0 .*/m,
      "",
    );
    const path = fixtures.path();
    run("as", ["-o", path], assembly);
    expect(run("llvm-dwarfdump-19", ["--debug-line", path])).toMatch(/version: [34]/);
    expect((await openElf(path).lineTable()).files).toEqual([fixtures.path("program.c")]);
  });

  it("gives each instruction the line that llvm-symbolizer does", async () => {
    const object = fixtures.compile("riscv64", PROGRAM, "-g -O2 -fno-pic");
    const path = fixtures.link(
      [object],
      "-e main --unresolved-symbols=ignore-all --compress-debug-sections=zstd",
    );
    const { instructions } = await listing(openElf(path));
    const theirs = run(
      "llvm-symbolizer-19",
      ["--no-inlines", "-f=none", `--obj=${path}`],
      instructions.map(({ address }) => `${address}\n`).join(""),
    );
    expect(instructions.map(({ source }) => `${source?.line ?? 0}`)).toEqual(
      [...theirs.matchAll(/:(\d+):\d+$/gm)].map(([, line]) => line),
    );
  });

  it("keeps an object's sections apart", async () => {
    const table = await openElf(
      fixtures.compile("x86_64", PROGRAM, "-g -ffunction-sections"),
    ).lineTable();
    expect([".text.twice", ".text.main"].map((section) => table.at(0, section)?.line)).toEqual([
      8, 10,
    ]);
    expect(() => table.at(0)).toThrow(/several sections/);
    expect(table.at(9999, ".text.main")).toBeUndefined();
  });

  it("does not give firmware at address 0 the lines of a function that was dropped", async () => {
    const unused = "\nint unused(volatile int *p) { return p[0] + p[1] * p[2] - p[3]; }";
    const elf = openElf(fixtures.firmware(PROGRAM + unused, "0"));
    const first = elf.functions.where({ value: 1 }).get(0);
    const lines = (await first.disassemble()).instructions.flatMap(
      ({ source }) => source?.line ?? [],
    );
    expect(lines.length).toBeGreaterThan(0);
    expect(lines).not.toContain(19);
    expect((await elf.lineTable()).rows.where({ line: 19 }).get(0).address).toBe(0n);
  });

  it("takes the text that is given, embedded or on disk, and says why there is none", async () => {
    const source = fixtures.write(`\ufeff${PROGRAM.replaceAll("\n", "\r\n")}`, "windows.c");
    const path = builtByGcc("-g -c", source);
    const shown = async (elf: ElfFile) => (await listing(elf)).toText();
    expect(await shown(openElf(path))).toMatch(/15 gain \*= 1.7f;\n/);
    expect(await shown(openElf(readFileSync(path)))).toMatch(
      /no text, as the ELF file was opened from bytes/,
    );
    const sources = { "windows.c": PROGRAM.replace("1.7f", "<b>") };
    expect((await listing(openElf(readFileSync(path), { sources }))).toHtml()).toContain(
      "gain *= &lt;b&gt;;",
    );
    expect(await shown(openElf(readFileSync(fixtures.firmware())))).toContain("15 gain *= 1.7f;");
    utimesSync(source, new Date(), new Date(Date.now() + 60_000));
    expect(await shown(openElf(path))).toMatch(/no text, as it has changed since the build/);
    expect(await shown(openElf(path))).not.toContain("1.7f");
    expect(() => openElf(path, { source: {} } as object)).toThrow(/Unknown option "source"/);
  });

  it("reads no file that is not named like source", async () => {
    const notes = fixtures.write("private\n", "notes.txt");
    const elf = openElf(
      fixtures.compile("x86_64", `#line 1 "${notes}"\nint main() { return 1; }`, "-g"),
    );
    expect((await listing(elf)).toText()).toMatch(/not that of a source file/);
    expect((await listing(elf)).toText()).not.toContain("private");
  });

  it("tells a file without a table from one whose table is damaged", async () => {
    expect((await openElf(fixtures.pic("arm")).lineTable()).toText()).toMatch(/Compile it with -g/);
    const bytes = readFileSync(fixtures.object("x86_64"));
    bytes[openElf(bytes).sections.get(".debug_line").offset + 4] = 9;
    await expect(openElf(bytes).lineTable()).rejects.toThrow(/has version 9/);
    expect((await listing(openElf(bytes), "add_one")).toText()).toMatch(/ret[^]*has version 9/);
  });

  const ROUNDS = 2 * Number(process.env.PATCHLAB_MUTATIONS ?? 100);
  it.each([
    ["version 4 from gcc", () => builtByGcc("-gdwarf-4")],
    ["version 5 with its source", () => fixtures.firmware()],
    ["a RISC-V object", () => fixtures.compile("riscv64", PROGRAM, "-g")],
    ["zstd", () => fixtures.compile("x86_64", PROGRAM, "-g -gembed-source -gz=zstd")],
  ])("gives only ElfError for seeded mutations of %s", async (_, build) => {
    const original = readFileSync(build());
    const { sections } = openElf(original);
    const targets = [
      sections.get(".debug_line"),
      sections.get(".debug_line"),
      ...sections.where({ name: /debug_(line|info|abbrev)/ }),
    ];
    let intact = 0;
    for (let seed = 0; seed < ROUNDS; seed++) {
      const random = seededRandom(seed);
      const bytes = new Uint8Array(original);
      for (let n = 1 + random.below(4); n > 0; n--) {
        const { offset, size } = random.pick(targets);
        const at = offset + random.below(size);
        bytes.fill(
          random.pick([0, 1, 0x7f, 0x80, 0xff, random.below(256)]),
          at,
          Math.min(offset + size, at + random.pick([1, 1, 2, 4, 12])),
        );
      }
      const elf = openElf(bytes);
      intact += +(await survives(
        async () => JSON.stringify(await elf.lineTable()) + (await elf.lineTable()).toHtml(),
      ));
      if (seed % 4 === 0) (await listing(elf)).toHtml();
    }
    expect([intact > ROUNDS / 20, intact < ROUNDS]).toEqual([true, true]);
  });
});
