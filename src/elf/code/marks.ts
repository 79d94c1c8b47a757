/** On ARM, AArch64 and RISC-V, symbols named `$a`, `$t`, `$x` and `$d` mark code and data. */
import { compareBigints, lowerBound } from "../../support/integers.js";
import { EM_AARCH64, EM_ARM, EM_RISCV } from "../constants/header.js";
import type { Region } from "./disassembler.js";
import type { ElfFile } from "../file.js";
import type { ElfSymbol } from "../symbol.js";

interface Mark {
  readonly section: number;
  readonly start: bigint;
  readonly kind: Region["kind"];
}

function marksOf(file: ElfFile): Mark[] {
  const { machine } = file.reader;
  if (![EM_ARM, EM_AARCH64, EM_RISCV].includes(machine)) return [];
  return file.once("marks", () =>
    file.symbols
      .where(({ name }) => /^\$([atxd](\.|$)|xrv)/.test(name))
      .map(({ name, sectionIndex: section, value }): Mark => {
        const isThumb = name[1] === "t" && machine === EM_ARM;
        return {
          section,
          start: value,
          kind: name[1] === "d" ? "data" : isThumb ? "thumb" : "code",
        };
      })
      .sort((a, b) => a.section - b.section || compareBigints(a.start, b.start)),
  );
}

function firstAt(marks: readonly Mark[], sectionIndex: number, address: bigint): number {
  return lowerBound(marks.length, (i) => {
    const { section, start } = marks[i];
    return section < sectionIndex || (section === sectionIndex && start < address);
  });
}

/** What the last mark up to an address says is there. */
export function markedKindAt(
  file: ElfFile,
  sectionIndex: number,
  address: bigint,
): Region["kind"] | undefined {
  const marks = marksOf(file);
  const mark = marks[firstAt(marks, sectionIndex, address + 1n) - 1];
  return mark?.section === sectionIndex ? mark.kind : undefined;
}

/** The stretches of code and of data in the first `size` bytes of a symbol. */
export function regionsOf(symbol: ElfSymbol, size: number): Region[] {
  const { file, start, sectionIndex } = symbol;
  const marks = marksOf(file);
  const inherited = symbol.isFunction ? undefined : markedKindAt(file, sectionIndex, start - 1n);
  const inside = marks.slice(
    firstAt(marks, sectionIndex, start),
    firstAt(marks, sectionIndex, start + BigInt(size)),
  );
  return [
    { start: 0, kind: inherited ?? (symbol.isThumb ? "thumb" : "code") },
    ...inside.map((mark) => ({ start: Number(mark.start - start), kind: mark.kind })),
  ];
}
