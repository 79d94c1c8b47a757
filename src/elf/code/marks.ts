/** On ARM, AArch64 and RISC-V, symbols named `$a`, `$t`, `$x` and `$d` mark code and data. */
import { compareBigints, lowerBound } from "../../support/integers.js";
import { EM_AARCH64, EM_ARM, EM_MIPS, EM_RISCV } from "../constants/header.js";
import type { Region } from "./instruction.js";
import type { ElfFile } from "../file.js";
import type { ElfSymbol } from "../symbol.js";

interface Mark {
  readonly section: number;
  readonly start: bigint;
  readonly kind: Region["kind"];
  readonly extensions: string | undefined;
}

/** The top bits of a MIPS function's st_other, if its instructions are compressed. */
const STO_MIPS16 = 0xf0;
const STO_MICROMIPS = 0x80;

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
          extensions: name.startsWith("$xrv") ? name.slice(2) : undefined,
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

/** The last mark up to an address. */
function markAt(file: ElfFile, sectionIndex: number, address: bigint): Mark | undefined {
  const marks = marksOf(file);
  const mark = marks[firstAt(marks, sectionIndex, address + 1n) - 1];
  return mark?.section === sectionIndex ? mark : undefined;
}

/** What the last mark up to an address says is there. */
export function markedKindAt(
  file: ElfFile,
  sectionIndex: number,
  address: bigint,
): Region["kind"] | undefined {
  return markAt(file, sectionIndex, address)?.kind;
}

/** Whether a file for ARM has lost the marks that tell its data from its instructions. */
export function lacksMarks(file: ElfFile): boolean {
  return file.reader.machine === EM_ARM && marksOf(file).length === 0;
}

/** The encoding that a symbol's own entry gives its instructions. */
function encodingOf(symbol: ElfSymbol): Region["kind"] {
  if (symbol.file.reader.machine !== EM_MIPS) return symbol.isThumb ? "thumb" : "code";
  const { st_other } = symbol.raw;
  if ((st_other & STO_MIPS16) === STO_MIPS16) return "mips16";
  const isOdd = symbol.isFunction && (symbol.value & 1n) === 1n;
  return st_other & STO_MICROMIPS || isOdd ? "micromips" : "code";
}

/** The stretches of code and of data in the first `size` bytes of a symbol. */
export function regionsOf(symbol: ElfSymbol, size: number): Region[] {
  const { file, start, sectionIndex } = symbol;
  const marks = marksOf(file);
  const before = markAt(file, sectionIndex, start - 1n);
  const inherited = symbol.isFunction ? undefined : before?.kind;
  const inside = marks.slice(
    firstAt(marks, sectionIndex, start),
    firstAt(marks, sectionIndex, start + BigInt(size)),
  );
  return [
    { start: 0, kind: inherited ?? encodingOf(symbol), extensions: before?.extensions },
    ...inside.map((mark) => ({
      start: Number(mark.start - start),
      kind: mark.kind,
      extensions: mark.extensions,
    })),
  ];
}
