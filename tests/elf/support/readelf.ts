/** Turns readelf's output, and our reading of the same file, into lines that can be compared. */
import { expect } from "vitest";
import { type ElfFile, type ElfSymbol, openElf } from "../../../src/elf/index.js";
import { run } from "./fixtures.js";

const FLAG_LETTERS = "WAX.MSILOGTC";
const RENAMED: Record<string, string> = {
  "SYMTAB SECTION INDICES": "SYMTAB_SHNDX",
  "SYMTAB SECTION INDICIES": "SYMTAB_SHNDX",
  VERSYM: "GNU_versym",
  VERDEF: "GNU_verdef",
  VERNEED: "GNU_verneed",
  "LOOS+0xfff4c03": "LLVM_ADDRSIG",
  EXIDX: "ARM_EXIDX",
  REGINFO: "MIPS_REGINFO",
  OPTIONS: "MIPS_OPTIONS",
  ABIFLAGS: "MIPS_ABIFLAGS",
  RISCV_ATTRIBUT: "RISCV_ATTRIBUTES",
  IFUNC: "GNU_IFUNC",
  UNIQUE: "GNU_UNIQUE",
  "<OS specific>: 10": "GNU_OS",
  // readelf 2.40 is older than these two.
  "unrecognized: 3c": "R_RISCV_SET_ULEB128",
  "unrecognized: 3d": "R_RISCV_SUB_ULEB128",
  UND: "UNDEF",
  COM: "COMMON",
};

const renamed = (name: string) => RENAMED[name] ?? name;
const number = (digits: string) => BigInt(`0x${digits.replace("0x", "")}`);
const bare = (name: string) => name.slice(name.indexOf("_") + 1);
const line = (...fields: unknown[]) => fields.join(" ");

const SECTION =
  /^ +\[ *(\d+)\] (\S*) +(SYMTAB SECTION \w+|\S+) +(\w{8,16}) (\w+) (\w+) (\w+) +([A-Za-z]*) +(\d+) +(\d+) +(\d+)$/gm;
const SEGMENT = /^ {2}(\S+) +0x(\w+) 0x(\w+) 0x(\w+) 0x(\w+) 0x(\w+) ([RWE ]{3}) (\w+)$/gm;
const SYMBOL =
  /^ *(\d+): (\w+) +(\w+) (<OS specific>: 10|\w+) +(<OS specific>: 10|\w+) +(\w+)(?: +\[[^\]]*\])? +(\w+) ?(.*?)(?: \(\d+\))?$/gm;

function theirRelocations(block: string) {
  const hasAddends = block.includes("Addend");
  const lines: string[] = [];
  for (const text of block.split("\n").slice(1)) {
    const entry = /^(\w{8,16}) +(\w{8,16}) (R_\w+|unrecognized: \w+) *(.*)$/.exec(text);
    const step = /Type[23]: (\w+)/.exec(text);
    // Newer releases list each RELR word with an index, and the addresses after it.
    const packed = /^(?:\d{4,}: +\w+ | +)?([\da-f]{8}|[\da-f]{16})(?: +\S.*)?$/.exec(text);
    if (entry) {
      const [, offset, info, type, rest] = entry;
      const addend = /(?:^| ([+-]) )(-?)([\da-f]+)$/.exec(rest);
      const value = hasAddends
        ? number(addend![3]) * (addend![1] === "-" || addend![2] ? -1n : 1n)
        : "";
      const isNamed = number(info) >> (info.length === 16 ? 32n : 8n) > 0n;
      const name = isNamed ? rest.replace(/^\S+ */, "").replace(/ ?[+-] \w+$/, "") : "";
      const signed = value === "" ? "" : BigInt.asIntN(4 * info.length, value);
      lines.push(
        line(
          number(offset),
          number(info),
          name.split("@")[0].replace("<null>", ""),
          signed,
          renamed(type),
        ),
      );
    } else if (step) lines.push(`${lines.pop()} ${step[1]}`);
    else if (packed) lines.push(line(number(packed[1])));
  }
  return lines;
}

function theirs(path: string) {
  const text = run("readelf", ["-W", "-S", "-l", "-s", "-r", "-d", path]);
  const all = (pattern: RegExp, source = text) =>
    [...source.matchAll(pattern)].map((m) => m.slice(1));
  const blocks = text.split("\n\n");
  return {
    sections: all(SECTION).map(
      ([index, name, type, address, offset, size, entry, flags, ...rest]) => {
        const letters = [...FLAG_LETTERS].filter((letter) => flags.includes(letter)).join("");
        return line(
          index,
          name,
          renamed(type),
          ...[address, offset, size, entry].map(number),
          letters,
          ...rest,
        );
      },
    ),
    segments: all(SEGMENT).map(([type, ...rest]) =>
      line(renamed(type), ...rest.slice(0, 5).map(number), rest[5], number(rest[6])),
    ),
    mapping: all(/^ {3}\d\d+ {5}(.*)$/gm).map(([names]) => names.trim()),
    symbols: all(SYMBOL).map(([index, value, size, type, binding, visibility, section, name]) => {
      const kinds = [
        renamed(type).replace("OS", "IFUNC"),
        renamed(binding).replace("OS", "UNIQUE"),
      ];
      return line(index, number(value), BigInt(size), ...kinds, visibility, renamed(section), name);
    }),
    relocations: blocks.filter((b) => /^\n?Relocation section/.test(b)).flatMap(theirRelocations),
    dynamic: all(/^ 0x(\w+) \((\w+)\) +(?:.*\[(.*)\])?/gm).map(([tag, name, value]) =>
      line(number(tag), name, value),
    ),
  };
}

function symbolLine(symbol: ElfSymbol) {
  const { index, value, size, type, binding, visibility, section, sectionName } = symbol;
  const kinds = [type, binding, visibility].map(bare);
  return line(
    index,
    value,
    size,
    ...kinds,
    section?.index ?? bare(sectionName),
    symbol.versionedName,
  );
}

function ours(elf: ElfFile) {
  return {
    sections: elf.sections.map(({ index, name, type, address, offset, size, alignment, raw }) => {
      const letters = [...FLAG_LETTERS]
        .filter((_, bit) => (raw.sh_flags >> BigInt(bit)) & 1n)
        .join("");
      const links = [raw.sh_link, raw.sh_info, alignment];
      return line(
        index,
        name,
        bare(type),
        address,
        offset,
        size,
        raw.sh_entsize,
        letters,
        ...links,
      );
    }),
    segments: elf.segments.map((s) => {
      const flags = s.permissions.toUpperCase().replace("X", "E").replaceAll("-", " ");
      const place = [s.offset, s.address, s.physicalAddress, s.fileSize, s.memorySize];
      return line(bare(s.type), ...place, flags, s.alignment);
    }),
    mapping: elf.segments.map(({ sections }) => line(...sections.map(({ name }) => name))),
    symbols: elf.sections
      .where({ type: ["SHT_SYMTAB", "SHT_DYNSYM"] })
      .map(({ symbols }) => symbols.map(symbolLine))
      .flat(),
    relocations: elf.relocations.map(
      ({ offset, raw, symbol, types, hasImplicitAddend, addend }) => {
        if (raw.r_info === undefined) return line(offset);
        return line(
          offset,
          raw.r_info,
          symbol?.name.split("@")[0],
          hasImplicitAddend ? "" : addend,
          ...types,
        );
      },
    ),
    dynamic: elf.dynamic.map(({ raw, tag, text }) =>
      line(raw.d_tag, bare(tag), /NEEDED|SONAME|PATH|AUDIT|FILTER|AUXILIARY/.test(tag) ? text : ""),
    ),
  };
}

/** Gives the number of rows that were compared. */
export function expectSameAsReadelf(path: string) {
  const elf = openElf(path);
  const [expected, actual] = [theirs(path), ours(elf)];
  for (const table of Object.keys(expected) as (keyof typeof expected)[]) {
    const differs = expected[table].findIndex((row, i) => row !== actual[table][i]);
    expect(actual[table][differs], `${table} of ${path}`).toBe(expected[table][differs]);
    expect(actual[table].length, `number of ${table} in ${path}`).toBe(expected[table].length);
  }
  expect(elf.problems, path).toEqual([]);
  return Object.values(expected).reduce((sum, rows) => sum + rows.length, 0);
}
