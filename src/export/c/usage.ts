/** Which slots a program needs in C, where their variables belong, and which pointers it writes through. */
import { Code } from "../../compiler/instructions.js";
import type { Block } from "../../compiler/portable/block.js";
import { allStatements, type Statement } from "../../compiler/portable/statements.js";
import { ARITY } from "../../compiler/tape.js";

const { load: LOAD, store: STORE, read: READ, splat: SPLAT, write: WRITE, sincos: SINCOS } = Code;

export type Body = readonly Statement[];

export class SlotUsage {
  /** The slots that something reads. A C compiler warns of any other. */
  readonly needed: Set<number>;
  /** The pointers that cannot point at constants. */
  readonly writable = new Set<number>();
  /** For each slot, the bodies around all its mentions, from the outermost. */
  private readonly surroundings = new Map<number, readonly Body[]>();

  /** @param results The slots that outlast a step. */
  constructor(statements: Body, results: Iterable<number>) {
    this.needed = new Set(results);
    const backwards = [...allStatements(statements)].reverse();
    for (let known = -1; known < this.needed.size + this.writable.size;) {
      known = this.needed.size + this.writable.size;
      for (const statement of backwards) {
        for (const slot of this.slotsIn(statement)) this.needed.add(slot);
        this.noteWrites(statement);
      }
    }
    this.noteSurroundings([statements]);
  }

  /** The innermost body that has every mention of a slot. */
  homeOf(slot: number): Body {
    return this.surroundings.get(slot)!.at(-1)!;
  }

  /** How often each value of a block is used by what is needed. A needed store or write counts 1. */
  usesIn(block: Block): Int32Array {
    const { tape, order } = block;
    const uses = new Int32Array(tape.length);
    for (let position = order.length - 1; position >= 0; position--) {
      const value = order[position];
      const code = tape.code[value];
      if (code === WRITE || (code === STORE && this.needed.has(block.slotOf(value))))
        uses[value] = 1;
      if (uses[value] === 0 && !(code === SINCOS && uses[tape.b[value]] > 0)) continue;
      for (let k = 0; k < ARITY[code]; k++) uses[tape.operand(value, k)]++;
    }
    return uses;
  }

  /** The slots that a statement mentions, outside its bodies, if it is needed. */
  private slotsIn(statement: Statement): number[] {
    switch (statement.type) {
      case "block":
        return this.slotsInBlock(statement.block);
      case "branch":
        return [statement.condition.slot];
      case "exit":
        return [statement.unless.slot];
      case "point":
        return this.needed.has(statement.pointer) ? [statement.pointer] : [];
      case "shift":
        return this.needed.has(statement.pointer) ? [statement.pointer, statement.from] : [];
      case "seek":
        return this.needed.has(statement.pointer) ? [statement.pointer, statement.steps] : [];
      case "gather":
        return this.needed.has(statement.elements)
          ? [statement.elements, statement.table, statement.positions]
          : [];
      case "matmul":
        return [statement.a.pointer, statement.b.pointer, statement.product];
      case "repeat":
      case "row":
      case "kernel":
        return [];
    }
  }

  private slotsInBlock(block: Block): number[] {
    const slots: number[] = [];
    this.usesIn(block).forEach((count, value) => {
      if (count === 0) return;
      const code = block.tape.code[value];
      if (code === LOAD || code === STORE || block.isArgument(value))
        slots.push(block.slotOf(value));
      else if (code === READ || code === SPLAT || code === WRITE)
        slots.push(block.pointerOf(value));
    });
    return slots;
  }

  private noteWrites(statement: Statement): void {
    const { writable } = this;
    if (statement.type === "matmul") writable.add(statement.product);
    if (statement.type === "shift" && writable.has(statement.pointer)) writable.add(statement.from);
    if (statement.type !== "block") return;
    const { block } = statement;
    for (const value of block.order)
      if (block.tape.code[value] === WRITE) writable.add(block.pointerOf(value));
  }

  private noteSurroundings(path: readonly Body[]): void {
    for (const statement of path.at(-1)!) {
      for (const slot of this.slotsIn(statement)) {
        const known = this.surroundings.get(slot) ?? path;
        this.surroundings.set(
          slot,
          known === path ? path : known.filter((body, k) => body === path[k]),
        );
      }
      if ("body" in statement) this.noteSurroundings([...path, statement.body]);
      if ("otherwise" in statement) this.noteSurroundings([...path, statement.otherwise]);
    }
  }
}
