/** Turns one block into the steps of a table. */
import { Code, INSTRUCTIONS } from "../../compiler/instructions.js";
import type { Block } from "../../compiler/portable/block.js";
import { ARITY, COMMUTES, NONE } from "../../compiler/tape.js";
import type { Action, Step } from "./actions.js";
import { asKind, primary } from "./syntax.js";
import type { Member, Variables } from "./variables.js";

const { load: LOAD, store: STORE, write: WRITE, sincos: SINCOS } = Code;
const { add: ADD, sub: SUB, mul: MUL, div: DIV } = Code;

/** A value with one user is computed for that user, to this depth. */
const DEEPEST = 48;

export class TableWriter {
  readonly steps: Step[] = [];
  readonly constants: number[] = [];
  /** How many elements of `v` it uses. */
  cells = 0;
  private readonly cellOf = new Map<number, number>();
  private readonly freeCells: number[] = [];
  /** For each value that waits for its one user, how many levels wait with it. */
  private readonly depths = new Map<number, number>();
  private inX = NONE;

  /**
   * @param uses How many uses of each value are still to come.
   * @param membersStart The offset in the structure from which `members` counts.
   */
  constructor(
    private readonly block: Block,
    private readonly uses: Int32Array,
    private readonly variables: Variables,
    private readonly membersStart: number,
  ) {}

  /** The table reaches the float members and constants. C statements around it move the rest. */
  write(name: string): void {
    const { block, uses, variables } = this;
    const { tape } = block;
    uses.forEach((count, value) => {
      if (count === 0 || ARITY[tape.code[value]] > 0 || this.isInReach(value)) return;
      variables.add(
        `v[${this.newCell(value)}] = ${asKind("float", variables.source(block, value)).text};`,
      );
    });
    const later: number[] = [];
    for (const value of block.order) {
      const code = tape.code[value];
      if (ARITY[code] === 0 || (uses[value] === 0 && !(code === SINCOS && uses[tape.b[value]] > 0)))
        continue;
      if (code !== STORE && code !== WRITE) this.schedule(value);
      else if (code === STORE && this.memberOf(value)) this.output(value);
      else {
        later.push(value);
        this.cell(tape.a[value]);
      }
    }
    const constants = this.constants.length > 0 ? `${name}_constants` : "NULL";
    variables.add(`run_steps(${name}, ${constants}, v, members);`);
    for (const sink of later)
      variables.sink(block, sink, primary(`v[${this.cell(tape.a[sink])}]`, "float"));
  }

  private schedule(value: number): void {
    const { tape } = this.block;
    const code = tape.code[value];
    let depth = 1;
    for (let k = 0; k < ARITY[code]; k++)
      depth = Math.max(depth, 1 + (this.depths.get(tape.operand(value, k)) ?? 0));
    if (this.uses[value] === 1 && code !== SINCOS && depth <= DEEPEST)
      this.depths.set(value, depth);
    else this.cell(value);
  }

  private output(store: number): void {
    const { tape } = this.block;
    const overwritten = tape.find(LOAD, NONE, tape.b[store]);
    this.bringToX(tape.a[store]);
    if (overwritten !== NONE && this.uses[overwritten] > 0 && !this.cellOf.has(overwritten)) {
      // The old value of a state is still needed, so it is saved, and the new one waits meanwhile.
      const waiting = this.newCell(store);
      this.emit("KEEP", waiting);
      this.cell(overwritten);
      this.emit("GET", waiting);
      this.inX = NONE;
      this.take(store);
    }
    this.emit("OUTPUT", this.indexOf(this.memberOf(store)!));
  }

  /** Puts a value in `v`, unless it is there, and gives its place. That may change `x`. */
  private cell(value: number): number {
    if (!this.cellOf.has(value)) {
      this.compute(value);
      this.emit("KEEP", this.newCell(value));
    }
    return this.cellOf.get(value)!;
  }

  /** One use of a value, as `x`. */
  private bringToX(value: number): void {
    if (!this.cellOf.has(value) && this.uses[value] === 1) {
      this.uses[value] = 0;
      return this.compute(value);
    }
    this.cell(value);
    const cell = this.take(value);
    if (this.inX !== value) this.emit("GET", cell);
    this.inX = value;
  }

  private compute(value: number): void {
    const { block } = this;
    const constant = block.constantIn(value);
    this.depths.delete(value);
    if (constant) {
      this.constants.push(constant.value);
      this.emit("CONSTANT");
    } else if (ARITY[block.tape.code[value]] === 0) {
      this.emit("INPUT", this.indexOf(this.memberOf(value)!));
    } else {
      this.operate(value);
    }
    this.inX = value;
  }

  private operate(value: number): void {
    const { tape } = this.block;
    const code = tape.code[value];
    const [a, b] = [tape.a[value], tape.b[value]];
    const action = INSTRUCTIONS[code].name.toUpperCase() as Action;
    if (code === SINCOS) {
      this.bringToX(a);
      return this.emit(action, this.newCell(b));
    }
    if (code === ADD || code === SUB) {
      const fused = code === ADD ? "ADD_PRODUCT" : "SUB_PRODUCT";
      if (this.isWaitingProduct(b)) return this.apply(fused, a, this.factorsOf(b));
      if (code === ADD && this.isWaitingProduct(a)) return this.apply(fused, b, this.factorsOf(a));
    }
    if (ARITY[code] === 2 && this.cellOf.has(a) && a !== this.inX) {
      if (code === MUL && this.cellOf.has(b) && b !== this.inX)
        return this.apply("PRODUCT", NONE, [a, b]);
      if (COMMUTES[code]) return this.apply(action, b, [a]);
      if (code === SUB || code === DIV)
        return this.apply(code === SUB ? "SUB_FROM" : "DIV_INTO", b, [a]);
    }
    this.apply(action, a, [b, tape.c[value]].slice(0, ARITY[code] - 1));
  }

  /** A step that has one operand in `x`, or none, and the others in `v`. */
  private apply(action: Action, first: number, others: readonly number[]): void {
    for (const operand of others) this.cell(operand);
    if (first !== NONE) this.bringToX(first);
    this.emit(action, ...others.map((operand) => this.take(operand)));
  }

  private isWaitingProduct(value: number): boolean {
    return this.block.tape.code[value] === MUL && this.depths.has(value);
  }

  private factorsOf(product: number): number[] {
    this.depths.delete(product);
    return [this.block.tape.a[product], this.block.tape.b[product]];
  }

  /** One use of a value that is in `v`. */
  private take(value: number): number {
    const cell = this.cellOf.get(value)!;
    if (--this.uses[value] === 0) this.freeCells.push(cell);
    return cell;
  }

  private newCell(value: number): number {
    this.cellOf.set(value, this.freeCells.pop() ?? this.cells++);
    return this.cellOf.get(value)!;
  }

  private emit(action: Action, ...operands: number[]): void {
    this.steps.push({ action, operands });
  }

  private isInReach(source: number): boolean {
    const { block } = this;
    if (block.tape.code[source] !== LOAD) return false;
    return block.constantIn(source)?.kind === "float" || this.memberOf(source) !== undefined;
  }

  /** The float member that a load or a store is of. */
  private memberOf(value: number): Member | undefined {
    const member = this.variables.members.get(this.block.slotOf(value));
    return member?.kind === "float" ? member : undefined;
  }

  private indexOf({ offset }: Member): number {
    return this.variables.elements(offset - this.membersStart);
  }
}
