/** Where each value of a tape is, and the loads, moves and spills that change that. */
import type { Assembly } from "./assembly.js";
import type { DataLayout } from "./data-layout.js";
import { Code, MEMORY, REGISTER_COUNT } from "./instructions.js";
import { Spares } from "./spares.js";
import type { StencilLibrary } from "./stencil-library.js";
import { NONE } from "./tape.js";

/** The next use of a value that has no more. */
export const NEVER = 0x3fffffff;

const { load: LOAD, store: STORE, move: MOVE } = Code;

/** A value is in a register, a spare or a slot (its home), or in several. Masks have a bit a register. */
export class Registers {
  /** The register of each value, or NONE. */
  readonly registerOf: Int8Array;
  /** The slot that holds each value, or NONE. */
  readonly home: Int32Array;
  /** The value in each register, or NONE. */
  readonly holder = new Int32Array(REGISTER_COUNT).fill(NONE);
  readonly spares: Spares;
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
    this.spares = new Spares(library.family.spares ?? [], nextUse, this.home);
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
    if (this.home[value] === NONE && this.spares.registerOf(value) === NONE) {
      const spare = this.spares.take(value, this.nextUse[value]);
      if (spare === NONE) this.spill(register, value);
      else this.copy(spare, value);
    }
    this.registerOf[value] = NONE;
    this.holder[register] = NONE;
  }

  /** Empties the spares, before an instruction that may overwrite them. */
  evictSpares(): void {
    const { spares } = this;
    for (let position = 0; position < spares.holder.length; position++) {
      const value = spares.holder[position];
      if (value === NONE) continue;
      if (this.home[value] === NONE && this.registerOf[value] === NONE)
        this.spill(spares.registerOf(value), value);
      spares.release(value);
    }
  }

  private spill(register: number, value: number): void {
    this.home[value] = this.layout.borrow();
    this.borrowed[value] = 1;
    this.store(register, this.home[value]);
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
    const own = this.registerOf[value];
    const source = own === NONE ? this.spares.registerOf(value) : own;
    if (source !== NONE) this.assembly.add(this.library.variant(MOVE, register, source, 0, 0));
    else this.assembly.add(this.library.variant(LOAD, register, MEMORY, 0, 0), this.home[value]);
  }

  /** Loads a value from its home into a spare, if there is one for it, and gives that spare. */
  loadSpare(value: number, nextUse: number): number {
    const spare = this.spares.take(value, nextUse);
    if (spare !== NONE)
      this.assembly.add(this.library.variant(LOAD, spare, MEMORY, 0, 0), this.home[value]);
    return spare;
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
    this.spares.release(value);
    if (this.borrowed[value]) this.layout.release(this.home[value]);
    this.borrowed[value] = 0;
  }
}
