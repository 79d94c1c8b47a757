/** The body of the step function as it is written, and what each slot is called in it. */
import { Code } from "../../compiler/instructions.js";
import type { Block, Slots } from "../../compiler/portable/block.js";
import type { Gather } from "../../compiler/portable/statements.js";
import { elementBytes } from "../../compiler/stencil-library.js";
import type { Precision } from "../../graph/interpreter.js";
import { asKind, type Expression, literal, plus, primary, TYPES } from "./syntax.js";
import type { Body, SlotUsage } from "./usage.js";

/** A scalar member of the structure, or an element of one. */
export interface Member extends Expression {
  /** From the start of the structure. */
  readonly offset: number;
}

interface OpenBody {
  readonly body: Body;
  readonly lines: string[];
}

export class Variables {
  private readonly openBodies: OpenBody[] = [];
  private readonly names = new Map<number, string>();
  private readonly counts = new Map<string, number>();

  /** @param members The slots that are members of the structure, and need no variable. */
  constructor(
    readonly precision: Precision,
    readonly usage: SlotUsage,
    readonly members: ReadonlyMap<number, Member>,
    private readonly slots: Slots,
  ) {}

  /** The lines that `write` adds for a body, indented. */
  within(body: Body, write: () => void): string[] {
    this.openBodies.push({ body, lines: [] });
    write();
    return this.openBodies.pop()!.lines.map((line) => `  ${line}`);
  }

  add(line: string): void {
    this.openBodies.at(-1)!.lines.push(line);
  }

  /** `t0`, `t1`, … for the stem "t". */
  newName(stem: string): string {
    const count = this.counts.get(stem) ?? 0;
    this.counts.set(stem, count + 1);
    return `${stem}${count}`;
  }

  valueIn(slot: number): Expression {
    const constant = this.slots.constants.get(slot);
    if (constant) return literal(constant.value, constant.kind, this.precision);
    return this.members.get(slot) ?? primary(this.nameOf(slot), this.slots.kinds.get(slot)!);
  }

  nameOf(slot: number): string {
    const name = this.names.get(slot);
    if (name) return name;
    throw new Error(
      `The C code would read slot ${slot} before it is set. This is a fault in patchlab.`,
    );
  }

  setPointer(slot: number, text: string): void {
    this.assign(slot, this.pointerType(slot), "p", text);
  }

  /** Declares a pointer in the body that is being written, wherever it is used. */
  declarePointer(slot: number, text: string): void {
    this.names.set(slot, this.newName("p"));
    this.add(`${this.pointerType(slot)}${this.nameOf(slot)} = ${text};`);
  }

  /** What a `load`, a `read` or a `splat` gives. */
  source(block: Block, value: number): Expression {
    const isSlot = block.tape.code[value] === Code.load || block.isArgument(value);
    return isSlot
      ? this.valueIn(block.slotOf(value))
      : primary(this.element(block, value), "float");
  }

  /** Does a `store` or a `write`. */
  sink(block: Block, value: number, operand: Expression): void {
    if (block.tape.code[value] === Code.write)
      return this.add(`${this.element(block, value)} = ${asKind("float", operand).text};`);
    const slot = block.slotOf(value);
    const kind = this.slots.kinds.get(slot)!;
    const { text } = asKind(kind, operand);
    const target = this.members.get(slot)?.text;
    if (text === (target ?? this.names.get(slot))) return;
    if (target) this.add(`${target} = ${text};`);
    else this.assign(slot, `${TYPES[kind]} `, "s", text);
  }

  gather({ elements, table, positions }: Gather): void {
    const position = asKind("int", this.valueIn(positions)).text;
    this.assign(elements, `${TYPES.float} `, "s", `${this.nameOf(table)}[${position}]`);
  }

  /** How many elements are in some bytes. */
  elements(bytes: number): number {
    return bytes / elementBytes(this.precision);
  }

  private element(block: Block, value: number): string {
    const index = block.tape.code[value] === Code.splat ? 0 : block.site.index;
    const ahead = this.elements(block.tape.b[value] + (index === "row" ? 0 : index));
    return `${this.nameOf(block.pointerOf(value))}[${index === "row" ? plus("i", ahead) : ahead}]`;
  }

  private pointerType(slot: number): string {
    return this.usage.writable.has(slot) ? "real *" : "const real *";
  }

  /** A variable is declared where it is first set, or just before the statement that that is in. */
  private assign(slot: number, type: string, stem: string, text: string): void {
    if (!this.names.has(slot)) {
      const name = this.newName(stem);
      this.names.set(slot, name);
      const home = this.openBodies.find(({ body }) => body === this.usage.homeOf(slot))!;
      if (home === this.openBodies.at(-1)) return this.add(`${type}${name} = ${text};`);
      home.lines.push(`${type}${name} = 0;`);
    }
    this.add(`${this.nameOf(slot)} = ${text};`);
  }
}
