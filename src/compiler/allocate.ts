/** Gives each scheduled instruction its registers, and so picks its stencil. */
import type { Assembly } from "./assembly.js";
import { CODE_COUNT, FIRST_USER_CODE } from "./user-codes.js";
import type { DataLayout } from "./data-layout.js";
import {
  Code,
  type Form,
  formIn,
  INSTRUCTIONS,
  keepsSpares,
  MEMORY,
  takesFarOperand,
} from "./instructions.js";
import { NEVER, Registers } from "./registers.js";
import type { StencilLibrary } from "./stencil-library.js";
import { ARITY, COMMUTES, NONE, type Tape } from "./tape.js";

const { load: LOAD, store: STORE, write: WRITE, sincos: SINCOS } = Code;

interface Traits {
  readonly form: Form;
  readonly takesFarOperand: boolean;
  readonly keepsSpares: boolean;
}

const USER_TRAITS: Traits = { form: "helper", takesFarOperand: false, keepsSpares: false };

const traitsByLibrary = new Map<StencilLibrary, Traits[]>();

function traitsIn(library: StencilLibrary): Traits[] {
  let traits = traitsByLibrary.get(library);
  if (!traits) {
    const { family } = library;
    traits = INSTRUCTIONS.map((i) => ({
      form: formIn(family, i),
      takesFarOperand: takesFarOperand(i),
      keepsSpares: keepsSpares(i),
    }));
    while (traits.length < CODE_COUNT) traits.push(USER_TRAITS);
    traitsByLibrary.set(library, traits);
  }
  return traits;
}

/**
 * Appends the stencils for `order` to `assembly`. No register is live before or after.
 *
 * @param starts Is filled with the position of each instruction's first stencil.
 */
export function allocate(
  tape: Tape,
  order: Int32Array,
  library: StencilLibrary,
  layout: DataLayout,
  assembly: Assembly,
  starts?: Int32Array,
): void {
  new Allocator(tape, order, library, layout, assembly).run(starts);
}

class Allocator {
  private readonly registers: Registers;
  private readonly traits: Traits[];
  /** The position of each value's next use. It is `position` for the current operands. */
  private readonly nextUse: Int32Array;
  /** For operand k of the instruction at position p, at 3p + k: its next use after p. */
  private readonly laterUse: Int32Array;
  private position = 0;

  constructor(
    private readonly tape: Tape,
    private readonly order: Int32Array,
    private readonly library: StencilLibrary,
    layout: DataLayout,
    private readonly assembly: Assembly,
  ) {
    this.traits = traitsIn(library);
    this.nextUse = new Int32Array(tape.length).fill(NEVER);
    this.laterUse = new Int32Array(3 * order.length);
    this.registers = new Registers(this.nextUse, library, layout, assembly);
  }

  run(starts: Int32Array | undefined): void {
    const { tape, order } = this;
    this.findUses();
    for (let value = 0; value < tape.length; value++) {
      if (tape.code[value] === LOAD) this.registers.home[value] = tape.b[value];
    }
    this.findHorizon(0);
    for (this.position = 0; this.position < order.length; this.position++) {
      if (starts) starts[this.position] = this.assembly.label;
      const value = order[this.position];
      const { form, keepsSpares } = this.traits[tape.code[value]];
      if (!keepsSpares) this.registers.evictSpares();
      if (form === "free") this.free(value);
      else if (form === "tied") this.tied(value);
      else if (form === "transfer") this.transfer(value);
      else this.fixed(value, form === "helper");
      this.registers.spares.pinned = NONE;
      if (!keepsSpares) this.findHorizon(this.position + 1);
    }
  }

  private findHorizon(position: number): void {
    const { tape, order, traits } = this;
    while (position < order.length && traits[tape.code[order[position]]].keepsSpares) position++;
    this.registers.spares.horizon = position;
  }

  private findUses(): void {
    const { tape, order, nextUse, laterUse } = this;
    for (let position = order.length - 1; position >= 0; position--) {
      const value = order[position];
      const arity = ARITY[tape.code[value]];
      for (let k = 0; k < arity; k++) laterUse[3 * position + k] = nextUse[tape.operand(value, k)];
      for (let k = 0; k < arity; k++) nextUse[tape.operand(value, k)] = position;
    }
  }

  /** The next use of an operand of `value` after this instruction. */
  private useAfter(value: number, operand: number): number {
    const k = this.tape.a[value] === operand ? 0 : this.tape.b[value] === operand ? 1 : 2;
    return this.laterUse[3 * this.position + k];
  }

  /** Moves the operands on to their next uses, and frees those that have none. */
  private retireOperands(value: number): void {
    for (let k = ARITY[this.tape.code[value]] - 1; k >= 0; k--) {
      const operand = this.tape.operand(value, k);
      const later = (this.nextUse[operand] = this.laterUse[3 * this.position + k]);
      if (later === NEVER) this.registers.release(operand);
    }
  }

  /** Whether, of two operands that commute, `second` has more claim on a register than `first`. */
  private wantsRegisterMore(value: number, first: number, second: number): boolean {
    const { registerOf } = this.registers;
    if (registerOf[first] !== NONE) return false;
    return (
      registerOf[second] !== NONE || this.useAfter(value, second) < this.useAfter(value, first)
    );
  }

  /** The register or the spare of a last operand, or MEMORY where it can be read from its home. */
  private placeLast(code: number, operand: number, excluded: number): number {
    const { registers } = this;
    if (registers.registerOf[operand] !== NONE || !this.traits[code].takesFarOperand)
      return registers.fetch(operand, excluded);
    const { vectorBytes, memoryOperands } = this.library.family;
    const later = this.useAfter(this.order[this.position], operand);
    // Packed code is short of loads, so there an operand that comes again is worth keeping.
    const isWorthKeeping = later !== NEVER && (vectorBytes !== undefined || !memoryOperands);
    let spare = registers.spares.registerOf(operand);
    if (spare === NONE && isWorthKeeping) spare = registers.loadSpare(operand, later);
    if (spare !== NONE) {
      registers.spares.pinned = operand;
      return spare;
    }
    const takesRegister = isWorthKeeping && registers.holder[registers.cheapest(excluded)] === NONE;
    return takesRegister || !memoryOperands ? registers.fetch(operand, excluded) : MEMORY;
  }

  private free(value: number): void {
    const { tape, registers } = this;
    const code = tape.code[value];
    const swap = COMMUTES[code] && this.wantsRegisterMore(value, tape.a[value], tape.b[value]);
    const a = swap ? tape.b[value] : tape.a[value];
    const b = swap ? tape.a[value] : tape.b[value];

    const left = registers.fetch(a, registers.maskOf(b));
    const right = b === NONE ? 0 : this.placeLast(code, b, 1 << left);
    const slot = right === MEMORY ? registers.home[b] : 0;
    // A spill made here must not reuse the slot that the instruction is about to read.
    const destination = this.chooseDestination(value);
    const stencil =
      COMMUTES[code] && left > right
        ? this.library.variant(code, destination, right, left, 0)
        : this.library.variant(code, destination, left, right, 0);
    this.assembly.add(stencil, slot);
    this.retireOperands(value);
    registers.assign(destination, value);
  }

  /** Empties a register for a result. It may be an operand's, which is read before it is written. */
  private chooseDestination(value: number): number {
    const { tape, registers, nextUse } = this;
    for (let k = ARITY[tape.code[value]] - 1; k >= 0; k--) {
      const operand = tape.operand(value, k);
      nextUse[operand] = this.laterUse[3 * this.position + k];
      if (nextUse[operand] === NEVER) registers.unassign(operand);
    }
    const wanted = this.fixedRegisterFor(value);
    return wanted !== NONE && registers.holder[wanted] === NONE ? wanted : registers.take(0);
  }

  /** The register that a value's next user needs it in, if it needs one. */
  private fixedRegisterFor(value: number): number {
    if (this.nextUse[value] === NEVER) return NONE;
    const user = this.order[this.nextUse[value]];
    const { form } = this.traits[this.tape.code[user]];
    if (form !== "fixed" && form !== "helper") return NONE;
    return this.tape.a[user] === value ? 0 : this.tape.b[user] === value ? 1 : 2;
  }

  private tied(value: number): void {
    const { tape, registers } = this;
    const code = tape.code[value];
    const arity = ARITY[code];
    let a = tape.a[value];
    let b = tape.b[value];
    let c = tape.c[value];
    if (
      COMMUTES[code] &&
      arity === 2 &&
      this.overwriteCost(value, b) < this.overwriteCost(value, a)
    ) {
      b = a;
      a = tape.b[value];
    } else if (COMMUTES[code] && arity === 3 && this.wantsRegisterMore(value, b, c)) {
      c = b;
      b = tape.c[value];
    }

    const busy = registers.maskOf(a) | registers.maskOf(b) | registers.maskOf(c);
    let second = 0;
    let third = 0;
    if (arity === 2) second = b === a ? registers.fetch(b, 0) : this.placeLast(code, b, busy);
    if (arity === 3) {
      second = registers.fetch(b, busy);
      third = this.placeLast(code, c, busy | (1 << second));
    }
    const slot = second === MEMORY ? registers.home[b] : third === MEMORY ? registers.home[c] : 0;
    const destination = this.overwritable(value, a, registers.maskOf(b) | registers.maskOf(c));
    const stencil =
      COMMUTES[code] && arity === 3 && second > third
        ? this.library.variant(code, destination, destination, third, second)
        : this.library.variant(code, destination, destination, second, third);
    this.assembly.add(stencil, slot);
    this.retireOperands(value);
    registers.assign(destination, value);
  }

  /** Overwriting is free if the operand dies in a register, and costs a load or a move if not. */
  private overwriteCost(value: number, operand: number): number {
    if (this.registers.registerOf[operand] === NONE) return 1;
    return this.useAfter(value, operand) === NEVER ? 0 : 2;
  }

  /** An empty register that has the bits of `operand` in it, sparing the registers in `busy`. */
  private overwritable(value: number, operand: number, busy: number): number {
    const { registers } = this;
    const own = registers.registerOf[operand];
    const later = (this.nextUse[operand] = this.useAfter(value, operand));
    if (own !== NONE && later === NEVER) {
      registers.unassign(operand);
      return own;
    }
    const register = registers.take(busy & ~registers.maskOf(operand));
    if (register !== own) registers.copy(register, operand);
    return register;
  }

  private fixed(value: number, isHelper: boolean): void {
    const { tape, registers } = this;
    const code = tape.code[value];
    const arity = ARITY[code];
    const results = code === SINCOS ? 2 : 1;
    const span = Math.max(arity, results);
    const reserved = (1 << span) - 1;

    let inPlace = 0;
    for (let k = 0; k < span; k++) {
      const occupant = registers.holder[k];
      if (k < arity && occupant === tape.operand(value, k)) {
        inPlace |= 1 << k;
        const later = this.useAfter(value, occupant);
        if (k >= results || later === NEVER) continue;
        this.nextUse[occupant] = later;
      }
      registers.vacate(k, reserved);
    }
    for (let k = 0; k < arity; k++) {
      if (!(inPlace & (1 << k))) registers.copy(k, tape.operand(value, k));
    }
    this.assembly.add(
      code < FIRST_USER_CODE
        ? this.library.variant(code, 0, 0, arity - 1, 0)
        : this.assembly.userCodes.operationOf(code).stencilIn(this.library),
    );
    if (isHelper) this.assembly.cursor = NONE;
    this.retireOperands(value);
    registers.assign(0, value);
    if (code === SINCOS) registers.assign(1, tape.b[value]);
  }

  private transfer(value: number): void {
    const { tape, registers, library, assembly } = this;
    const code = tape.code[value];
    if (code === STORE) return this.store(value);
    if (assembly.cursor !== tape.c[value]) {
      assembly.add(library.named("aim"), (assembly.cursor = tape.c[value]));
    }
    if (code === WRITE) {
      const source = registers.fetch(tape.a[value], 0);
      assembly.add(library.variant(code, MEMORY, source, 0, 0), tape.b[value]);
      return this.retireOperands(value);
    }
    const destination = this.chooseDestination(value);
    assembly.add(library.variant(code, destination, MEMORY, 0, 0), tape.b[value]);
    registers.assign(destination, value);
  }

  private store(value: number): void {
    const { tape, registers } = this;
    const source = tape.a[value];
    const slot = tape.b[value];
    // A loop's carry and a state are read from the slot that they are written back to.
    const overwritten = tape.find(LOAD, NONE, slot);
    if (overwritten !== source) {
      const register = registers.fetch(source, 0);
      if (overwritten !== NONE && this.nextUse[overwritten] !== NEVER) {
        registers.fetch(overwritten, 1 << register);
        registers.home[overwritten] = NONE;
      }
      registers.store(register, slot);
      if (registers.home[source] === NONE) registers.home[source] = slot;
    }
    this.retireOperands(value);
  }
}
