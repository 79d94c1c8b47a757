/** The instructions of a symbol, with the relocations that patch them and the lines that they came from. */
import { readAttributes } from "../attributes.js";
import { EM_ARM, EM_RISCV } from "../constants/header.js";
import type { ElfLineTable } from "../dwarf/line-table.js";
import { attempt, ElfError } from "../errors.js";
import type { ElfFile } from "../file.js";
import { checkedWhole, hex, hexBytes } from "../format.js";
import { Presented, type Presenter } from "../presenter.js";
import type { ElfRelocation, ElfRelocationList } from "../relocation.js";
import type { ElfSymbol } from "../symbol.js";
import { Analysis, type Code } from "./analysis.js";
import { canDisassemble, Disassembler } from "./disassembler.js";
import { type ElfInstruction, endOf, isData, type Processor } from "./instruction.js";
import { regionsOf } from "./marks.js";

/** How much of a function is disassembled. */
export interface ElfDisassemblyOptions {
  /** The most instructions. By default all of them, of which a notebook shows the first 200. */
  limit?: number;
}

/** What is known about a function beyond what its file says. */
export interface Annotation {
  /** The C that it was compiled from. */
  readonly source: string | undefined;
  /** Small print for below the instructions. */
  readonly note: string | undefined;
  /** The offset of a closing jump that the compiler cuts. */
  readonly cutAt: number | undefined;
  /** What a relocation's symbol stands for. */
  meaningOf(relocation: ElfRelocation): string | undefined;
}

/** Whatever the limit, this many instructions are read, so that labels do not depend on it. */
const LEAST_ANALYSED = 5000;

/** The instructions of a function. It shows as a table of addresses, bytes and holes. */
export class ElfDisassembly extends Presented {
  /** The function. */
  readonly symbol: ElfSymbol;
  /** Its instructions, in order. */
  readonly instructions: readonly ElfInstruction[];
  /** @internal */
  readonly relocations: readonly ElfRelocation[];
  /** @internal How many of the function's bytes lie beyond the limit. */
  readonly remainingBytes: number;

  /** @internal */
  constructor(
    code: Code,
    /** @internal */
    readonly analysis: Analysis,
    /** @internal */
    readonly lines: ElfLineTable | undefined,
    /** @internal */
    readonly limit: number | undefined,
    /** Why relocations or source lines are missing, if their tables are damaged. */
    readonly problems: readonly ElfError[],
  ) {
    super();
    const { symbol, bytes, relocations } = code;
    this.symbol = symbol;
    this.relocations = relocations;
    this.instructions = analysis.steps
      .slice(0, limit)
      .map((_, i) => this.withSource(analysis.linked(i)));
    const last = this.instructions.at(-1);
    this.remainingBytes = bytes.length - (last ? Number(endOf(last) - symbol.start) : 0);
  }

  /** How many instructions there are. */
  get length(): number {
    return this.instructions.length;
  }

  [Symbol.iterator](): IterableIterator<ElfInstruction> {
    return this.instructions.values();
  }

  /** The instructions as plain data. */
  toJSON(): Record<string, unknown>[] {
    return this.instructions.map((instruction) => ({
      ...instruction,
      address: hex(instruction.address),
      bytes: hexBytes(instruction.bytes),
      ...(instruction.target !== undefined && { target: hex(instruction.target) }),
    }));
  }

  /** @internal */
  protected get view(): Presenter["disassembly"] {
    return this.symbol.file.presenter.disassembly;
  }

  private withSource(instruction: ElfInstruction): ElfInstruction {
    const { section } = this.symbol;
    const row =
      section && !isData(instruction) ? this.lines?.at(instruction.address, section) : undefined;
    if (!row?.line) return instruction;
    const { file, line, column, text } = row;
    return { ...instruction, source: { file, line, column, text } };
  }
}

export async function disassemble(
  symbol: ElfSymbol,
  { limit }: ElfDisassemblyOptions,
): Promise<ElfDisassembly> {
  const { file, name, start } = symbol;
  if (limit !== undefined) checkedWhole(limit, "limit");
  if (!symbol.isDefined) throw new ElfError(`${name} has no code here: another file defines it.`);
  if (!canDisassemble(file.reader.machine)) {
    throw new ElfError(
      `There is no disassembler for ${file.header.architecture}. Use .hex() to see the bytes.`,
    );
  }
  const { bytes, holes } = contentsOf(symbol);
  const problems = holes instanceof ElfError ? [holes] : [...holes.problems];
  const relocations = holes instanceof ElfError ? [] : holes.toArray();
  const code = { symbol, bytes, relocations, regions: regionsOf(symbol, bytes.length) };
  const disassembler = await Disassembler.load(processorOf(file));
  const decoded = disassembler.decode(
    bytes,
    start,
    code.regions,
    Math.max(limit ?? Infinity, LEAST_ANALYSED),
  );
  const lines = await linesOf(file, problems);
  return new ElfDisassembly(
    code,
    new Analysis(code, decoded, disassembler),
    lines,
    limit,
    problems,
  );
}

/** The file's line table, if it has one that can be read. */
async function linesOf(file: ElfFile, problems: ElfError[]): Promise<ElfLineTable | undefined> {
  if (!file.hasLineTable) return undefined;
  try {
    const lines = await file.lineTable();
    problems.push(...lines.problems);
    return lines;
  } catch (error) {
    if (!(error instanceof ElfError)) throw error;
    problems.push(error);
    return undefined;
  }
}

function processorOf(file: ElfFile): Processor {
  const { machine, is64, littleEndian } = file.reader;
  const hasAttributes = machine === EM_ARM || machine === EM_RISCV;
  return {
    machine,
    is64,
    littleEndian: file.littleEndianCode,
    littleEndianData: littleEndian,
    flags: file.header.raw.e_flags,
    attributes: hasAttributes ? file.once("attributes", () => readAttributes(file)) : undefined,
  };
}

/** A label from assembly has no size, so it is taken to reach the next symbol. */
function contentsOf(symbol: ElfSymbol): { bytes: Uint8Array; holes: ElfRelocationList | ElfError } {
  const { section, file, start } = symbol;
  if (section?.type === "SHT_NOBITS" || (!section && symbol.fileOffset === undefined)) {
    throw new ElfError(`${symbol.name} has no bytes in the file: it is in ${symbol.sectionName}.`);
  }
  if (symbol.size > 0 || !section)
    return { bytes: symbol.data, holes: attempt(() => symbol.relocations) };
  const offset = Math.max(0, symbol.offsetInSection!);
  let size = Math.max(0, section.size - offset);
  for (const other of section.symbols) {
    const isLabel = /^(\$|\.L)/.test(other.name);
    if (!isLabel && other.start > start) size = Math.min(size, Number(other.start - start));
  }
  return {
    bytes: section.read(offset, size),
    holes: file.tables.relocations.within(section, offset, size),
  };
}
