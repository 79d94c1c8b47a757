/** The instructions of a symbol, with the relocations that patch them. */
import { ElfError, ifIntact } from "../errors.js";
import { checkedWhole, hex, hexBytes } from "../format.js";
import { Presented, type Presenter } from "../presenter.js";
import type { ElfRelocation } from "../relocation.js";
import type { ElfSymbol } from "../symbol.js";
import { canDisassemble, Disassembler, type ElfInstruction } from "./disassembler.js";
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

const SHOWN_INSTRUCTIONS = 200;

/** The instructions of a function. It shows as a table of addresses, bytes and holes. */
export class ElfDisassembly extends Presented {
  /** @internal */
  constructor(
    /** The function. */
    readonly symbol: ElfSymbol,
    /** Its instructions, in order. */
    readonly instructions: readonly ElfInstruction[],
    /** @internal */
    readonly relocations: readonly ElfRelocation[],
    /** @internal */
    readonly remainingBytes: number,
    /** @internal */
    readonly shown: number,
  ) {
    super();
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
    return this.instructions.map(({ address, bytes, mnemonic, operands }) => ({
      address: hex(address),
      bytes: hexBytes(bytes),
      mnemonic,
      operands,
    }));
  }

  /** @internal */
  protected get view(): Presenter["disassembly"] {
    return this.symbol.file.presenter.disassembly;
  }
}

export async function disassemble(
  symbol: ElfSymbol,
  { limit }: ElfDisassemblyOptions,
): Promise<ElfDisassembly> {
  const { file, name, start } = symbol;
  const { machine, is64 } = file.reader;
  if (limit !== undefined) checkedWhole(limit, "limit");
  if (!symbol.isDefined) throw new ElfError(`${name} has no code here: another file defines it.`);
  if (!canDisassemble(machine)) {
    throw new ElfError(
      `There is no disassembler for ${file.header.architecture}. Use .hex() to see the bytes.`,
    );
  }
  const { bytes, relocations } = codeOf(symbol);
  const decoder = await Disassembler.load({ machine, is64, littleEndian: file.littleEndianCode });
  const instructions = decoder.decode(bytes, start, regionsOf(symbol, bytes.length), limit);
  const decoded = instructions.reduce((sum, each) => sum + each.bytes.length, 0);
  const shown = limit ?? SHOWN_INSTRUCTIONS;
  return new ElfDisassembly(symbol, instructions, relocations, bytes.length - decoded, shown);
}

/** A label from assembly has no size, so it is taken to reach the next symbol. */
function codeOf(symbol: ElfSymbol): { bytes: Uint8Array; relocations: ElfRelocation[] } {
  const { section, file, start } = symbol;
  if (section?.type === "SHT_NOBITS" || (!section && symbol.fileOffset === undefined)) {
    throw new ElfError(`${symbol.name} has no bytes in the file: it is in ${symbol.sectionName}.`);
  }
  if (symbol.size > 0 || !section) {
    return { bytes: symbol.data, relocations: ifIntact(() => symbol.relocations.toArray()) ?? [] };
  }
  const offset = Math.max(0, symbol.offsetInSection!);
  let size = Math.max(0, section.size - offset);
  for (const other of section.symbols) {
    const isLabel = /^(\$|\.L)/.test(other.name);
    if (!isLabel && other.start > start) size = Math.min(size, Number(other.start - start));
  }
  const relocations = file.tables.relocations.within(section, offset, size).toArray();
  return { bytes: section.read(offset, size), relocations };
}
