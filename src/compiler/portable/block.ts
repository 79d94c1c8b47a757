/** A straight line of instructions, with what a typed language must know of its values. */
import type { Kind } from "../../graph/operations.js";
import { PARENT } from "../arrays/frame.js";
import type { Constant } from "../data-layout.js";
import { Code } from "../instructions.js";
import { ARITY, NONE, type Tape } from "../tape.js";
import { commonKind, SAME, SIGNATURES } from "./kinds.js";

const { load: LOAD, store: STORE, splat: SPLAT, select: SELECT } = Code;

/** What is known of the slots of a program. Each holds one kind for good. */
export interface Slots {
  readonly constants: Map<number, Constant>;
  /** A block adds the slots that it is the first to set. */
  readonly kinds: Map<number, Kind>;
}

/** Where a block stands in its program. */
export interface Site {
  readonly lanes: number;
  /** The offset of its kernel's frame in the data area, or 0 outside kernels. */
  readonly frame: number;
  /** What `read` and `write` add to their pointers: so many bytes, or the index of the row around. */
  readonly index: number | "row";
}

export class Block {
  /**
   * The values to compute, in order. A load is made where it is used, and so is not among them,
   * unless its slot is overwritten before that.
   */
  readonly order: number[] = [];
  /** For each value, the position in `order` of its last user. */
  readonly lastUse: Int32Array;
  private readonly kinds: (Kind | undefined)[];

  constructor(
    readonly tape: Tape,
    schedule: Int32Array,
    readonly site: Site,
    private readonly slots: Slots,
  ) {
    this.lastUse = new Int32Array(tape.length);
    this.kinds = new Array<Kind | undefined>(tape.length).fill(undefined);
    this.noteUses(schedule);
    schedule.forEach((value, position) => this.append(value, position));
    if (this.order.length !== schedule.length) this.noteUses(this.order);
  }

  kindOf(value: number): Kind {
    return (this.kinds[value] ??= this.inferKind(value));
  }

  /** The kind that an instruction needs an operand in. */
  operandKind(value: number, position: number): Kind {
    const kind = SIGNATURES[this.tape.code[value]].operands[position];
    return kind === SAME ? this.kindOf(value) : kind;
  }

  /** The slot of a load or a store, or of an argument that a kernel takes from its program. */
  slotOf(value: number): number {
    return this.tape.b[value] + (this.isArgument(value) ? 0 : this.site.frame);
  }

  isArgument(value: number): boolean {
    return this.tape.code[value] === SPLAT && this.site.frame > 0 && this.tape.c[value] === PARENT;
  }

  /** The slot of the pointer that a `read`, a `splat` or a `write` goes through. */
  pointerOf(value: number): number {
    return this.site.frame + this.tape.c[value];
  }

  constantIn(value: number): Constant | undefined {
    const isSlot = this.tape.code[value] === LOAD || this.isArgument(value);
    return isSlot ? this.slots.constants.get(this.slotOf(value)) : undefined;
  }

  private noteUses(order: Iterable<number>): void {
    const { tape, lastUse } = this;
    let position = 0;
    for (const value of order) {
      for (let k = ARITY[tape.code[value]] - 1; k >= 0; k--)
        lastUse[tape.operand(value, k)] = position;
      position++;
    }
  }

  private append(value: number, position: number): void {
    const { tape, order, slots } = this;
    if (tape.code[value] === STORE) {
      // A loop's carry and a state are read from the slot that they are written back to.
      const overwritten = tape.find(LOAD, NONE, tape.b[value]);
      if (overwritten !== NONE && this.lastUse[overwritten] > position) order.push(overwritten);
      const slot = this.slotOf(value);
      if (!slots.kinds.has(slot)) slots.kinds.set(slot, this.kindOf(tape.a[value]));
    }
    // Found in this order, kinds need no deep recursion.
    this.kindOf(value);
    order.push(value);
  }

  private inferKind(value: number): Kind {
    const { tape } = this;
    const code = tape.code[value];
    if (code === LOAD || this.isArgument(value))
      return this.constantIn(value)?.kind ?? this.slots.kinds.get(this.slotOf(value)) ?? "float";
    const { result } = SIGNATURES[code];
    if (result !== SAME) return result;
    if (code === SELECT) return commonKind(this.kindOf(tape.b[value]), this.kindOf(tape.c[value]));
    const kind = commonKind(this.kindOf(tape.a[value]), this.kindOf(tape.b[value]));
    return kind === "float" ? "int" : kind;
  }
}
