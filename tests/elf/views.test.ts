import { inspect } from "node:util";
import MarkdownIt from "markdown-it";
import { expect, it } from "vitest";
import { DISPLAY } from "../../src/support/bundle.js";
import { openElf } from "../../src/elf/index.js";
import { command, describeWith } from "../support/tools.js";
import { run, TARGET_NAMES, TOOLCHAIN, useFixtures } from "./support/fixtures.js";

const fixtures = useFixtures();
const sample = () => openElf(fixtures.object("x86_64"));
const names = (list: Iterable<{ name: string }>) => [...list].map(({ name }) => name).sort();
const headings = (text: string) => text.split("\n")[0].split(/ +/).join(" ").trim();

describeWith(TOOLCHAIN, "lists", () => {
  it("leads each table with the promised columns", () => {
    const { sections, symbols, relocations } = sample();
    expect(headings(sections.toText())).toMatch(/^index name type description .*offset.*flags/);
    expect(headings(symbols.toText())).toMatch(/^index name type size binding /);
    expect(headings(relocations.toText())).toMatch(/^index symbol type calculation offset addend /);
  });

  it("filters by type, flags, binding, visibility, section and name", () => {
    const elf = sample();
    const { symbols, sections, relocations } = elf;
    const where = (filter: object) => names(symbols.where(filter));
    expect(where({ type: "STT_FUNC", binding: "STB_GLOBAL", name: /^add/g })).toEqual(["add_all"]);
    expect(where({ type: "func", binding: ["weak", "local"] })).toEqual(["add_one"]);
    expect(where({ section: "SHN_UNDEF", binding: "WEAK" })).toEqual(["optional"]);
    expect(where({ visibility: "STV_PROTECTED" })).toEqual(["protected_limit"]);
    expect(where({ section: ".tbss", size: (n: number) => n > 0 })).toEqual(["unset_depth"]);
    expect(where({ section: sections.get(".tdata"), value: 0, type: "TLS" })).toEqual(["depth"]);
    expect(names(sections.where({ flags: ["SHF_WRITE", "SHF_TLS"] }))).toEqual([".tbss", ".tdata"]);
    expect(relocations.where({ symbol: "outside", type: "64" }).map((r) => r.addend)).toEqual([4n]);
    expect(names(elf.functions)).toEqual(["add_all", "add_one", "choose", "read_float"]);
    expect(elf.codeRelocations.toJSON()).toEqual(sections.get(".text").relocations.toJSON());
    expect(sections.get(".rodata.str1.1").strings.map((s) => s.text)).toContain("elbow");
  });

  it("says what is wrong with a request", () => {
    const { symbols } = sample();
    expect(() => symbols.where({ kind: 1 } as never)).toThrow(/no field "kind". Use one of index/);
    expect(() => symbols.where({ type: "STT_FUNK" })).toThrow(/Unknown type "STT_FUNK".*STT_FUNC/);
    expect(() => symbols.get("read_flaot")).toThrow(/no "read_flaot".*Similar: "read_float"/);
    expect(() => symbols.get(-1)).toThrow(/no position -1/);
    expect(() => symbols.page(9)).toThrow(/no page 9: the list has 1 page/);
    expect(() => symbols.toText({ limit: NaN })).toThrow(/limit must be a whole number/);
  });

  it("sorts, pages, and says how many rows it left out", () => {
    const source = Array.from({ length: 120 }, (_, i) => `char v${i}[${i + 1}];`).join("");
    const sorted = openElf(fixtures.compile("arm", source)).objects.sortBy("size", "descending");
    expect(sorted.page(3).map(({ size }) => size)).toEqual(
      Array.from({ length: 20 }, (_, i) => 20 - i),
    );
    expect(inspect(sorted)).toMatch(/70 more rows left out, of 120 symbols. Use .page\(2\)/);
    expect(inspect(sorted.page(2))).toContain("Page 2 of 3");
    expect(inspect(sorted.show())).toBe(sorted.toText());
    expect(sorted.toText().split("\n").length).toBe(121);
    expect(sorted.toText({ limit: 2 })).toContain("118 more rows");
  });
});

describeWith(TOOLCHAIN, "names from a file", () => {
  const HOSTILE = ["<img src=x>", "a|b", "*[x](y)*", "\x1b[2J", "</div><script>"];

  it("stay text in every view", async () => {
    const source = HOSTILE.map(
      (name) =>
        `.section "${name}.","ax"\n.globl "${name}"\n.type "${name}",@function\n"${name}": call "${name}"\n.fill 400,1,0x90\n.size "${name}",5\n`,
    );
    const elf = openElf(fixtures.assemble("x86_64", source.join("")));
    const lists = [elf.sections, elf.symbols, elf.relocations];
    for (const view of [elf, ...lists, ...lists.flatMap((list) => [...list])]) {
      const bundle = (await view[DISPLAY]()) as Record<string, string>;
      const rendered = new MarkdownIt({ html: true }).render(bundle["text/markdown"]);
      for (const html of [bundle["text/html"], rendered])
        expect(html).not.toMatch(/<(img|script|a|em)\b/);
      expect(Object.values(bundle).join()).not.toContain("\x1b");
    }
    const graphs = await Promise.all(elf.functions.map((symbol) => symbol.flowGraph()));
    for (const view of [
      elf.hex({ length: elf.size }),
      elf.sizes,
      elf.sizes.diff(sample().sizes),
      ...graphs,
    ]) {
      expect(view.toHtml()).not.toMatch(/<(img src=x|script)/);
      expect(view.toText()).not.toContain("\x1b");
    }
    const table = new MarkdownIt({ html: true }).render(elf.symbols.toMarkdown());
    for (const text of ["&lt;img src=x&gt;", "a|b", "*[x](y)*"])
      expect(table).toContain(`>${text}</td>`);
  });
});

describeWith([...TOOLCHAIN, command("llvm-objdump-19", "llvm-19")], "pictures", () => {
  it.each(TARGET_NAMES)(
    "splits %s code where llvm-objdump does, and marks every hole",
    async (target) => {
      const path = fixtures.pic(target);
      const text = run("llvm-objdump-19", ["-d", "-z", "--no-show-raw-insn", path]);
      const theirs = [...text.matchAll(/^ +([\da-f]+):/gm)].map(([, address]) =>
        BigInt(`0x${address}`),
      );
      const theirData = [...text.matchAll(/^ +([\da-f]+):.*\.(word|short)/gm)].map(([, a]) =>
        BigInt(`0x${a}`),
      );
      for (const symbol of openElf(path).functions.where({ name: ["add_all", "read_float"] })) {
        const listing = await symbol.disassemble();
        const start = BigInt(symbol.offsetInSection!);
        const inside = theirs.filter(
          (address) => address >= start && address < start + BigInt(symbol.size),
        );
        expect([...listing].map(({ address }) => address)).toEqual(inside);
        const data = [...listing].filter(({ mnemonic }) => mnemonic.startsWith("."));
        expect(data.map(({ address }) => address)).toEqual(
          inside.filter((a) => theirData.includes(a)),
        );
        for (const { type } of symbol.relocations) expect(listing.toText()).toContain(type);
      }
    },
  );

  it("highlights exactly the bytes of a hole", async () => {
    const elf = openElf(
      fixtures.assemble("x86_64", "f: movl $0x11223344, x+8(%rip); jmp g\nnext: ret\n"),
    );
    const text = (await elf.symbols.get("f").disassemble()).toText();
    expect(text).toMatch(/c7 05 \[00 00 00 00\] 44 33 22 11 .* x\n +R_X86_64_PC32 = S \+ A - P/);
    expect(text).toMatch(/e9 \[00 00 00 00\] +jmp g /);
    expect(text).not.toContain("ret");
    expect(elf.sections.get(".text").hex().toText()).toContain(
      "c7 05 [00 00 00 00] 44 33 22 11 e9 [00",
    );
    await expect(elf.symbols.get("g").disassemble()).rejects.toThrow(/another file defines it/);
  });

  it.each(["x86_64", "thumb", "aarch64", "riscv64"] as const)(
    "names a call's target in linked %s code",
    async (target) => {
      const source =
        "__attribute__((noinline)) int g(int x) { return x * x; } int f(int x) { return g(x) + 1; }";
      const elf = openElf(fixtures.link([fixtures.compile(target, source, "-fno-pic")], "-e f"));
      expect((await elf.symbols.get("f").disassemble()).toText()).toContain("→ g");
    },
  );

  it("draws the map to scale", () => {
    const elf = openElf(fixtures.library("x86_64"));
    const { offset, size } = elf.sections.get(".text");
    const [, left, width] = /left:([\d.]+)%;width:([\d.]+)%[^>]*title="\.text:/.exec(elf.toHtml())!;
    expect(Number(left)).toBeCloseTo((100 * offset) / elf.size, 2);
    expect(Number(width)).toBeCloseTo((100 * size) / elf.size, 2);
  });

  it("names the field, symbol, string or hole under each byte", () => {
    const elf = openElf(fixtures.object("x86_64"));
    /** The tooltip of each byte of a hex view. */
    const hints = (view: { toHtml(): string }) =>
      [...view.toHtml().matchAll(/<tr><td[^>]*>0x\w+<\/td><td[^>]*>(.*?)<\/td>/g)].flatMap(
        ([, cell]) =>
          [...cell.matchAll(/(?:title="([^"]*)">)?((?:\b[\da-f]{2}\b ?)+)(?=<|$)/g)].flatMap(
            ([, hint, bytes]) =>
              bytes
                .trim()
                .split(" ")
                .map(() => hint),
          ),
      );
    const at = (offset: number | bigint) => hints(elf.hex({ start: Number(offset), length: 1 }))[0];
    expect(hints(elf.hex({ length: 64 })).filter(Boolean).length).toBe(64);
    expect(at(18)).toMatch(/^e_machine = 0x3e, of ELF header/);
    expect(at(elf.header.raw.e_shoff + 64n * 2n + 32n)).toMatch(
      /^sh_size = .* section header 2 \(.text\)/,
    );
    const [counter, second] = ["counter", "second"].map((name) => elf.symbols.get(name));
    expect(at(counter.fileOffset! + 3)).toBe("The symbol counter, 4 bytes");
    expect(at(second.fileOffset! + 7)).toBe("R_X86_64_64 outside + 4");
    expect(hints(elf.sections.get(".symtab").hex({ start: 24 * counter.index + 16 }))[0]).toMatch(
      /^st_size = 4, of symbol \d+ \(counter\)/,
    );
    expect(hints(elf.sections.get(".rodata.str1.1").hex({ start: 11 }))[0]).toContain("elbow");
  });

  it("explains every raw field", () => {
    const elf = openElf(fixtures.library("riscv64"));
    const lists = [
      elf.sections,
      elf.symbols,
      elf.relocations,
      elf.segments,
      elf.dynamic,
      elf.notes,
    ];
    for (const item of [elf.header, ...lists.map((list) => list.get(0))]) {
      for (const field of Object.keys(item.raw)) {
        expect(item.explain().toText()).toMatch(new RegExp(`^${field} +\\S+ .*[a-z]`, "m"));
      }
    }
    expect(elf.header.flags).toEqual(["EF_RISCV_FLOAT_ABI_DOUBLE", "EF_RISCV_RVC"]);
  });
});
