/** Where each value of a tape is, and the loads, moves and spills that change that. */
import type { Assembly } from "./assembly.js";
import type { DataLayout } from "./data-layout.js";
import { Code, MEMORY, REGISTER_COUNT } from "./instructions.js";
import type { StencilLibrary } from "./stencil-library.js";
import { NONE } from "./tape.js";

/** The next use of a value that has no more. */
export const NEVER = 0x3fffffff;

const { load: LOAD, store: STORE, move: MOVE } = Code;

/** A value can be in a register, in a slot (its home), or in both. Masks have a bit a register. */
export class Registers {
  /** The register of each value, or NONE. */
  readonly registerOf: Int8Array;
  /** The slot that holds each value, or NONE. */
  readonly home: Int32Array;
  /** The value in each register, or NONE. */
  readonly holder = new Int32Array(REGISTER_COUNT).fill(NONE);
  /** Whether a value's home is a spill slot, to be given back. */
  private readonly borrowed: Uint8Array;

  /** @param nextUse The position of each value's next use, which the allocator keeps current. */
  constructor(
    private readonly nextUse: Int32Array,
    private readonly library: StencilLibrary,
    private readonly layout: DataLayout,
    private readonly assembly: Assembly,
  ) {
    this.registerOf = new Int8Array(nextUse.length).fill(NONE);
    this.home = new Int32Array(nextUse.length).fill(NONE);
    this.borrowed = new Uint8Array(nextUse.length);
  }

  /** The mask of a value's register; 0 if it is in none. */
  maskOf(value: number): number {
    return value === NONE || this.registerOf[value] === NONE ? 0 : 1 << this.registerOf[value];
  }

  /**
   * The cheapest register to overwrite: an empty one, or else the one whose value is needed last.
   * High registers go first, which leaves r0 and r1 free for helpers.
   */
  cheapest(excluded: number): number {
    let best = NONE;
    let furthest = -1;
    for (let register = REGISTER_COUNT - 1; register >= 0; register--) {
      if (excluded & (1 << register)) continue;
      const value = this.holder[register];
      if (value === NONE) return register;
      if (this.nextUse[value] > furthest) {
        furthest = this.nextUse[value];
        best = register;
      }
    }
    return best;
  }

  /** Empties the cheapest register and gives it. */
  take(excluded: number): number {
    const register = this.cheapest(excluded);
    this.evict(register);
    return register;
  }

  /** Empties a register, saving its value if that is nowhere else. The bits stay in the register. */
  evict(register: number): void {
    const value = this.holder[register];
    if (value === NONE) return;
    if (this.home[value] === NONE) {
      this.home[value] = this.layout.borrow();
      this.borrowed[value] = 1;
      this.store(register, this.home[value]);
    }
    this.registerOf[value] = NONE;
    this.holder[register] = NONE;
  }

  /** Frees a register of its value, which moves to another if that is better than memory. */
  vacate(register: number, excluded: number): void {
    const value = this.holder[register];
    if (value === NONE) return;
    const refuge = this.cheapest(excluded | (1 << register));
    const rival = this.holder[refuge];
    if (rival !== NONE && this.nextUse[rival] <= this.nextUse[value]) return this.evict(register);
    this.evict(refuge);
    this.copy(refuge, value);
    this.holder[register] = NONE;
    this.assign(refuge, value);
  }

  /** Brings a value into a register, and gives that register. */
  fetch(value: number, excluded: number): number {
    if (this.registerOf[value] !== NONE) return this.registerOf[value];
    const register = this.take(excluded);
    this.copy(register, value);
    this.assign(register, value);
    return register;
  }

  /** Puts a value's bits in a register without recording that they are there. */
  copy(register: number, value: number): void {
    const source = this.registerOf[value];
    if (source !== NONE) this.assembly.add(this.library.variant(MOVE, register, source, 0, 0));
    else this.assembly.add(this.library.variant(LOAD, register, MEMORY, 0, 0), this.home[value]);
  }

  store(register: number, slot: number): void {
    this.assembly.add(this.library.variant(STORE, MEMORY, register, 0, 0), slot);
  }

  assign(register: number, value: number): void {
    this.holder[register] = value;
    this.registerOf[value] = register;
  }

  /** Forgets which register a value is in. */
  unassign(value: number): void {
    if (this.registerOf[value] !== NONE) this.holder[this.registerOf[value]] = NONE;
    this.registerOf[value] = NONE;
  }

  /** Frees the register and the spill slot of a value that has no more uses. */
  release(value: number): void {
    this.unassign(value);
    if (this.borrowed[value]) this.layout.release(this.home[value]);
    this.borrowed[value] = 0;
  }
}
