/** Appends to a tape, choosing the cheapest instruction that gives exactly the same bits. */
import type { Kind } from "../graph/operations.js";
import type { DataLayout } from "./data-layout.js";
import { Code } from "./instructions.js";
import { NONE, Tape } from "./tape.js";

const { add: ADD, sub: SUB, mul: MUL, div: DIV, neg: NEG, load: LOAD } = Code;

/** Whether `x` and `1 / x` are powers of two in both precisions, so that dividing is multiplying. */
function hasExactReciprocal(x: number): boolean {
  const exponent = Math.log2(Math.abs(x));
  return Math.abs(exponent) < 100 && 2 ** Math.round(exponent) === Math.abs(x);
}

export class TapeBuilder {
  readonly tape: Tape;

  constructor(
    readonly layout: DataLayout,
    capacity: number,
  ) {
    this.tape = new Tape(capacity);
  }

  load(slot: number): number {
    return this.tape.push(LOAD, NONE, slot);
  }

  constant(value: number, kind: Kind = "float"): number {
    const load = this.load(this.layout.constant(value, kind));
    if (kind === "float") this.tape.constants.set(load, value);
    return load;
  }

  /** Negations are pushed outward until a sum or a constant absorbs them. */
  operation(code: number, a: number, b = NONE, c = NONE): number {
    const { tape } = this;
    if (code === NEG) return this.negate(a);
    if (code === ADD || code === SUB) {
      if (tape.code[b] === NEG) return this.operation(code === ADD ? SUB : ADD, a, tape.a[b]);
      if (tape.code[a] === NEG && code === ADD) return tape.push(SUB, b, tape.a[a]);
    } else if (code === MUL || code === DIV) {
      return this.scale(code, a, b);
    }
    return tape.push(code, a, b, c);
  }

  private scale(code: number, a: number, b: number): number {
    const { tape } = this;
    const divisor = code === DIV ? this.tape.constantIn(b) : undefined;
    if (divisor !== undefined && hasExactReciprocal(divisor)) {
      return this.scale(MUL, a, this.constant(1 / divisor));
    }
    if (tape.code[a] !== NEG && tape.code[b] !== NEG) return tape.push(code, a, b);
    if (this.isFreeToNegate(a) && this.isFreeToNegate(b)) {
      return tape.push(code, this.negate(a), this.negate(b));
    }
    const positive = (value: number): number => (tape.code[value] === NEG ? tape.a[value] : value);
    return this.negate(tape.push(code, positive(a), positive(b)));
  }

  private isFreeToNegate(value: number): boolean {
    return this.tape.code[value] === NEG || this.tape.constantIn(value) !== undefined;
  }

  private negate(value: number): number {
    if (this.tape.code[value] === NEG) return this.tape.a[value];
    const number = this.tape.constantIn(value);
    return number === undefined ? this.tape.push(NEG, value) : this.constant(-number);
  }
}
