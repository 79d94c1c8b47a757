/** Runs a line table's program, a small bytecode whose output is the table's rows. */
import type { ByteCursor } from "../cursor.js";
import { ElfError } from "../errors.js";
import type { LineHeader, SourceFile } from "./line-header.js";
import type { DebugSection } from "./sections.js";

const DW_LNS = {
  extended: 0,
  copy: 1,
  advance_pc: 2,
  advance_line: 3,
  set_file: 4,
  set_column: 5,
  negate_stmt: 6,
  const_add_pc: 8,
  fixed_advance_pc: 9,
} as const;
const DW_LNE = { end_sequence: 1, set_address: 2 } as const;

/** The rows for one unbroken run of instructions, column by column. The last row marks its end. */
export class Sequence {
  start = 0n;
  /** In an object, the section that `start` is an offset in. */
  sectionIndex: number | undefined;
  /** From `start`. */
  readonly offsets: number[] = [];
  readonly files: SourceFile[] = [];
  readonly lines: number[] = [];
  readonly columns: number[] = [];
  readonly statements: boolean[] = [];

  get length(): number {
    return this.offsets.length;
  }

  /** The bytes of code that it covers. */
  get size(): number {
    return this.offsets.at(-1)!;
  }
}

/** The registers of the program, while it makes one sequence. */
class Machine {
  readonly sequence = new Sequence();
  private offset = 0;
  private file = 1;
  private line = 1;
  private column = 0;
  private isStatement: boolean;
  private isDone = false;

  constructor(
    private readonly header: LineHeader,
    private readonly cursor: ByteCursor,
    private readonly section: DebugSection,
  ) {
    this.isStatement = header.startsStatements;
  }

  run(): Sequence {
    while (!this.isDone) {
      // Some linkers pad a table, but rows with no end would be of no use.
      if (this.cursor.isAtEnd && this.sequence.length === 0) break;
      this.step(this.cursor.u8());
    }
    return this.sequence;
  }

  private step(opcode: number): void {
    const { cursor, header } = this;
    const firstSpecial = header.operandCounts.length + 1;
    if (opcode >= firstSpecial) {
      // One byte moves the address and the line, and adds a row.
      const special = opcode - firstSpecial;
      this.advance(Math.floor(special / header.lineRange));
      this.line += header.lineBase + (special % header.lineRange);
      return this.addRow();
    }
    switch (opcode) {
      case DW_LNS.extended:
        return this.extended(cursor.part(cursor.varint()));
      case DW_LNS.copy:
        return this.addRow();
      case DW_LNS.advance_pc:
        return this.advance(cursor.varint());
      case DW_LNS.const_add_pc:
        return this.advance(Math.floor((255 - firstSpecial) / header.lineRange));
      case DW_LNS.fixed_advance_pc:
        this.offset += cursor.u16();
        break;
      case DW_LNS.advance_line:
        this.line += Number(BigInt.asIntN(32, cursor.signedVarint()));
        break;
      case DW_LNS.set_file:
        this.file = cursor.varint();
        break;
      case DW_LNS.set_column:
        this.column = cursor.varint();
        break;
      case DW_LNS.negate_stmt:
        this.isStatement = !this.isStatement;
        break;
      default:
        for (let i = header.operandCounts[opcode - 1]; i > 0; i--) cursor.varint();
    }
  }

  private extended(operands: ByteCursor): void {
    const opcode = operands.isAtEnd ? undefined : operands.u8();
    if (opcode === DW_LNE.end_sequence) {
      this.addRow();
      this.isDone = true;
    } else if (opcode === DW_LNE.set_address) {
      const { sequence } = this;
      const sectionIndex = this.section.sectionIndexAt(operands.at);
      const address = operands.integer(Math.min(8, operands.end - operands.at));
      if (sequence.length === 0) Object.assign(sequence, { start: address, sectionIndex });
      this.offset = Number(address - sequence.start);
    }
  }

  private advance(instructions: number): void {
    this.offset += instructions * this.header.instructionSize;
  }

  private addRow(): void {
    const { sequence, cursor } = this;
    const file = this.header.files[this.file];
    if (!file) {
      throw new ElfError(
        `The row before offset ${cursor.at} of ${cursor.what} is in file ${this.file}, which its table does not list.`,
      );
    }
    sequence.offsets.push(this.offset);
    sequence.files.push(file);
    sequence.lines.push(this.line >>> 0);
    sequence.columns.push(this.column);
    sequence.statements.push(this.isStatement);
  }
}

export function* runLineProgram(
  header: LineHeader,
  cursor: ByteCursor,
  section: DebugSection,
): Generator<Sequence> {
  while (!cursor.isAtEnd) {
    const sequence = new Machine(header, cursor, section).run();
    if (sequence.length > 0) yield sequence;
  }
}
