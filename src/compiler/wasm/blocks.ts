/** Writes a block as WebAssembly, by copying a stencil for each instruction. Values are locals. */
import type { Precision } from "../../graph/interpreter.js";
import type { Kind } from "../../graph/operations.js";
import { Code, INSTRUCTIONS } from "../instructions.js";
import type { Block } from "../portable/block.js";
import { ARITY, NONE } from "../tape.js";
import { LOADS, Opcode, SPLATS, STORES, Type } from "./encoding.js";
import { type Stencil, stencilName, WasmLibrary } from "./library.js";
import type { WasmFunction, WasmModule } from "./module.js";
import { DATA_START } from "./wasm32.js";

const { load: LOAD, store: STORE, read: READ, splat: SPLAT, write: WRITE } = Code;
const { select: SELECT, sincos: SINCOS } = Code;

/** In every function, the parameter holds the index of the row that is being walked. */
export const INDEX = 0;
/** Local 0 is never a value's. */
const NO_LOCAL = 0;
const SPILL_BYTES = 16;
/** About as many as there are registers to load into. */
const LOADS_BETWEEN_FENCES = 12;

/** What the blocks of one program share. */
export interface Context {
  readonly module: WasmModule;
  readonly precision: Precision;
  /** The address of the values that pass from one function to another. The first place is scratch. */
  readonly spillStart: number;
  spillBytes: number;
}

export class BlockWriter {
  private readonly element: number;
  private readonly isPacked: boolean;
  private readonly stencils: (Stencil | undefined)[] = [];
  private readonly locals: Int32Array;
  /** The address of each value that an earlier function has left in memory. */
  private readonly spills = new Map<number, number>();
  private readonly freeSpills: number[] = [];
  private spillCount = 1;
  /** Since the last fence: the values that nothing has used yet, and how many loads there were. */
  private readonly unused = new Set<number>();
  private loads = 0;
  private out!: WasmFunction;
  private pointers!: ReadonlyMap<number, number>;

  constructor(
    private readonly block: Block,
    private readonly context: Context,
  ) {
    this.element = context.precision === "f64" ? Type.f64 : Type.f32;
    this.isPacked = block.site.lanes > 1;
    this.locals = new Int32Array(block.tape.length);
  }

  /**
   * Writes the instructions from `start` up to `end`. The next part may go to another function.
   *
   * @param pointers The locals that hold some of the pointers, by slot.
   */
  write(
    out: WasmFunction,
    start: number,
    end: number,
    pointers: ReadonlyMap<number, number>,
  ): void {
    const { order, tape, lastUse } = this.block;
    this.out = out;
    this.unused.clear();
    this.loads = 0;
    this.pointers = pointers;
    for (let position = start; position < end; position++) {
      const value = order[position];
      const code = tape.code[value];
      if (code === LOAD && this.isKept(value)) continue;
      this.compute(value, code);
      for (let k = ARITY[code] - 1; k >= 0; k--) {
        const operand = tape.operand(value, k);
        this.unused.delete(operand);
        if (lastUse[operand] === position) this.release(operand);
      }
      if (code !== STORE && code !== WRITE) this.keep(value, end);
      if (code === SINCOS) {
        out.load(this.typeOf("float"), this.context.spillStart);
        this.keep(tape.b[value], end);
      }
      if (this.loads >= LOADS_BETWEEN_FENCES) this.fence();
    }
    for (let position = start; position < end; position++) {
      const value = order[position];
      this.releaseLocal(value);
      if (tape.code[value] === SINCOS) this.releaseLocal(tape.b[value]);
    }
  }

  /**
   * The optimiser of Node 20 keeps loads in their order but puts off arithmetic, so it would load
   * every input first, and spill them all. It cannot put off a value that is stored.
   */
  private fence(): void {
    const { block, out, context } = this;
    for (const value of this.unused) {
      out.store(this.typeOf(block.kindOf(value)), context.spillStart, () =>
        out.get(this.locals[value]),
      );
    }
    this.unused.clear();
    this.loads = 0;
  }

  /** Leaves a value on the stack, or has the effect of a store or a write. */
  private compute(value: number, code: number): unknown {
    const { block, out } = this;
    const { tape } = block;
    const real = this.typeOf("float");
    switch (code) {
      case LOAD:
        return this.push(value, block.kindOf(value));
      case STORE:
        return out.store(real, DATA_START + block.slotOf(value), () =>
          this.push(tape.a[value], "float"),
        );
      case READ:
        return out.access(LOADS[real], this.pushAddress(value, true));
      case SPLAT:
        return this.splat(value);
      case WRITE: {
        const offset = this.pushAddress(value, true);
        this.push(tape.a[value], "float");
        return out.access(STORES[real], offset);
      }
      default:
        return this.copy(this.stencilFor(value, code), (k) => {
          if (k === ARITY[code]) out.int(this.context.spillStart);
          else this.push(tape.operand(value, k), block.operandKind(value, k));
        });
    }
  }

  private splat(value: number): void {
    const { block, out, element } = this;
    const load = (this.isPacked ? SPLATS : LOADS)[element];
    if (!block.isArgument(value)) return void out.access(load, this.pushAddress(value, false));
    this.convert("float", block.kindOf(value), () =>
      out.int(0).access(load, DATA_START + block.slotOf(value)),
    );
  }

  /** Pushes the part of an element's address that varies, and gives the rest. */
  private pushAddress(value: number, isIndexed: boolean): number {
    const { block, out } = this;
    const pointer = block.pointerOf(value);
    const local = this.pointers.get(pointer);
    if (local === undefined) out.load(Type.i32, DATA_START + pointer);
    else out.get(local);
    const index = isIndexed ? block.site.index : 0;
    if (index === "row") out.get(INDEX).op(Opcode.i32Add);
    return block.tape.b[value] + (index === "row" ? 0 : index);
  }

  private push(value: number, wanted: Kind): void {
    const { block, out } = this;
    const kind = block.kindOf(value);
    const local = this.locals[value];
    if (local !== NO_LOCAL) {
      if (kind === wanted) out.get(local);
      else this.convert(kind, wanted, () => out.get(local));
    } else if (this.spills.has(value)) {
      this.loads++;
      this.convert(kind, wanted, () => out.load(this.typeOf(kind), this.spills.get(value)!));
    } else {
      this.pushSlot(value, wanted);
    }
  }

  /** A slot has an int, or a bool's mask, in its first 32 bits. */
  private pushSlot(load: number, wanted: Kind): void {
    const { block, out } = this;
    const constant = this.isPacked ? undefined : block.constantIn(load);
    if (constant?.kind === wanted) return void out.constant(this.typeOf(wanted), constant.value);
    this.loads++;
    this.convert(wanted === "bool" ? "int" : wanted, wanted, () =>
      out.load(this.typeOf(wanted), DATA_START + block.slotOf(load)),
    );
  }

  /** In a vector, every kind has the form that it has in memory. */
  private convert(from: Kind, to: Kind, pushValue: () => void): void {
    if (from === to || this.isPacked) pushValue();
    else this.copy(this.named(`${from}_as_${to}`), pushValue);
  }

  private copy(stencil: Stencil, pushOperand: (position: number) => void): void {
    const { out } = this;
    if (!stencil.parts) {
      for (let k = 0; k < stencil.parameters.length; k++) pushOperand(k);
      return void out.indexed(Opcode.call, this.context.module.imported(stencil));
    }
    const temporaries = stencil.temporaries.map((type) => out.takeLocal(type));
    for (const part of stencil.parts) {
      if ("operand" in part) pushOperand(part.operand);
      else if ("temporary" in part) out.code.unsigned(temporaries[part.temporary]);
      else for (let k = 0; k < part.length; k++) out.op(part[k]);
    }
    for (const local of temporaries) out.releaseLocal(local);
  }

  /** Takes a value from the stack, and leaves it in memory too if it is needed from `end` on. */
  private keep(value: number, end: number): void {
    const { block, out, context } = this;
    const type = this.typeOf(block.kindOf(value));
    const local = (this.locals[value] = out.takeLocal(type));
    out.set(local);
    this.unused.add(value);
    if (block.lastUse[value] < end) return;
    const address = this.freeSpills.pop() ?? context.spillStart + SPILL_BYTES * this.spillCount++;
    context.spillBytes = Math.max(context.spillBytes, SPILL_BYTES * this.spillCount);
    this.spills.set(value, address);
    out.store(type, address, () => out.get(local));
  }

  private isKept(value: number): boolean {
    return this.locals[value] !== NO_LOCAL || this.spills.has(value);
  }

  private release(value: number): void {
    this.releaseLocal(value);
    const address = this.spills.get(value) ?? NONE;
    if (address !== NONE && this.spills.delete(value)) this.freeSpills.push(address);
  }

  private releaseLocal(value: number): void {
    if (this.locals[value] !== NO_LOCAL) this.out.releaseLocal(this.locals[value]);
    this.locals[value] = NO_LOCAL;
  }

  private typeOf(kind: Kind): number {
    return this.isPacked ? Type.v128 : kind === "float" ? this.element : Type.i32;
  }

  private stencilFor(value: number, code: number): Stencil {
    if (code === SELECT && this.typeOf(this.block.kindOf(value)) === Type.i32)
      return this.named("select_int");
    return (this.stencils[code] ??= this.named(INSTRUCTIONS[code].name));
  }

  private named(name: string): Stencil {
    const { context, block } = this;
    return WasmLibrary.get().named(stencilName(context.precision, block.site.lanes, name));
  }
}

export function newContext(module: WasmModule, precision: Precision, spillStart: number): Context {
  return { module, precision, spillStart, spillBytes: SPILL_BYTES };
}
