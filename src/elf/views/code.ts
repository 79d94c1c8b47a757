/** The disassembly of a symbol, with every relocation highlighted and explained. */
import { counted, Listing, type Part } from "../../support/listing.js";
import { LINE_BREAK, type Span } from "../../support/table-cells.js";
import { EM_RISCV } from "../constants/header.js";
import { canDisassemble, Disassembler, type ElfInstruction } from "../disassembler.js";
import { ElfError, ifIntact } from "../errors.js";
import { checkedWhole, hex, hexBytes } from "../format.js";
import { legendOf } from "../machines/index.js";
import { regionsOf } from "../marks.js";
import type { ElfRelocation } from "../relocation.js";
import type { ElfSymbol } from "../symbol.js";
import { BRANCH, type CodeRow, codeRows, instructionText, type Remark } from "./code-table.js";
import { COLOURS } from "./highlights.js";

/** How much of a function is disassembled. */
export interface ElfDisassemblyOptions {
  /** The most instructions. By default all of them, of which a notebook shows the first 200. */
  limit?: number;
}

/** What is known about a function beyond what its file says. */
export interface Annotation {
  /** What goes above the instructions. */
  readonly parts: readonly Part[];
  /** Small print for below them. */
  readonly note: string | undefined;
  /** The offset of a closing jump that the compiler cuts. */
  readonly cutAt: number | undefined;
  /** What a relocation's symbol stands for. */
  meaningOf(relocation: ElfRelocation): string | undefined;
}

const SHOWN_INSTRUCTIONS = 200;

/** The instructions of a function. It shows as a table of addresses, bytes and holes. */
export class ElfDisassembly extends Listing {
  /** @internal */
  constructor(
    /** The function. */
    readonly symbol: ElfSymbol,
    /** Its instructions, in order. */
    readonly instructions: readonly ElfInstruction[],
    private readonly relocations: readonly ElfRelocation[],
    private readonly remainingBytes: number,
    private readonly shown: number,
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
  rows(): CodeRow[] {
    const { symbol } = this;
    const annotation = symbol.file.annotationOf(symbol);
    const remarks = this.relocations.map((r, i) => remarkOn(r, symbol.start, i, annotation));
    const instructions = this.instructions.slice(0, this.shown);
    return codeRows(instructions, symbol.start, remarks, annotation?.cutAt).map((row, i) => {
      const callee = row.remarks.length === 0 ? this.calleeOf(instructions[i]) : undefined;
      return callee ? { ...row, remarks: [{ text: `→ ${callee}`, style: "muted" }] } : row;
    });
  }

  /** @internal Everything below the title. */
  body(advice = "Use await symbol.disassemble({ limit: Infinity }) for all."): Part[] {
    const { symbol, remainingBytes } = this;
    const annotation = symbol.file.annotationOf(symbol);
    const columns = [
      { title: symbol.file.isLinked ? "address" : "offset", kind: "number" },
      { title: "bytes" },
      { title: "instruction" },
      { title: symbol.file.isLinked ? "refers to" : "hole", kind: "prose", optional: true },
    ] as const;
    const rows = this.rows().map((row) => [row.address, row.bytes, row.instruction, row.remarks]);
    const rest = this.length - rows.length;
    const notes = [
      rest > 0 && `${counted(rest, "more instruction")} left out. ${advice}`,
      rest === 0 &&
        remainingBytes > 0 &&
        `${counted(remainingBytes, "more byte")} left out. ${advice}`,
      legendOf(this.relocations.map(({ calculation }) => calculation)),
      annotation?.note,
    ];
    return [
      ...(annotation?.parts ?? []),
      { table: { columns, rows } },
      ...notes.flatMap((note) => (note ? [{ note }] : [])),
    ];
  }

  protected parts(): Part[] {
    return [{ heading: this.symbol.demangled }, ...this.body()];
  }

  /** The other function that a direct call or jump goes to. Capstone gives RISC-V's as a distance. */
  private calleeOf(instruction: ElfInstruction): string | undefined {
    const { file } = this.symbol;
    const match = /[ #](-?)(0x[\da-f]+|\d+)$/.exec(instructionText(instruction));
    if (!match || !BRANCH.test(instruction.mnemonic)) return undefined;
    const number = match[1] ? -BigInt(match[2]) : BigInt(match[2]);
    const isRelative = file.reader.machine === EM_RISCV;
    if (isRelative && instruction.mnemonic.endsWith("r")) return undefined;
    const address = isRelative ? instruction.address + number : number;
    const callee = ifIntact(() => file.symbolAt(address));
    return callee?.start === address ? callee.demangled : undefined;
  }
}

function remarkOn(relocation: ElfRelocation, base: bigint, i: number, known?: Annotation): Remark {
  const { calculation, description, size } = relocation;
  const types = relocation.activeSteps.map(({ name }) => name).join(", ");
  const colour = i % COLOURS;
  const symbolName = ifIntact(() => relocation.symbol?.name);
  const target = ifIntact(() => relocation.targetText) ?? "?";
  const isJump = /PLT32|PC32|JUMP|CALL|CONDBR|TSTBR|BRANCH|JAL$|_26$|PC16/.test(relocation.type);
  const meaning = known?.meaningOf(relocation);
  const spans: Span[] = calculation
    ? [
        { text: target, highlight: colour, style: "strong" },
        { text: meaning ? `: ${meaning}` : "" },
        LINE_BREAK,
        { text: `${types} = ${calculation}` },
        LINE_BREAK,
        { text: description, style: "muted" },
      ]
    : [{ text: `${types} · ${description}`, style: "muted" }];
  const isNamed = isJump && size <= 4 && ifIntact(() => relocation.symbol?.type) !== "STT_SECTION";
  const start = Number(relocation.offset - base);
  return { start, size, colour, hint: types, spans, jumpsTo: isNamed ? symbolName : undefined };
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
