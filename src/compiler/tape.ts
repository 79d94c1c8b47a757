/** A straight line of instructions in flat arrays, in which equal instructions are one value. */
import { Code, INSTRUCTIONS } from "./instructions.js";

export const NONE = -1;

/** How many of `a`, `b` and `c` are operands, by instruction code. */
export const ARITY = Uint8Array.from(INSTRUCTIONS, ({ arity }) => arity);
export const COMMUTES = Uint8Array.from(INSTRUCTIONS, ({ commutative }) => +commutative);

/**
 * A value is the index of the instruction that computes it. Fields beyond an instruction's
 * operands hold its settings:
 *
 * | instruction | a     | b            | c                   |
 * | ----------- | ----- | ------------ | ------------------- |
 * | load        |       | slot         |                     |
 * | store       | value | slot         |                     |
 * | read, splat |       | displacement | slot of the pointer |
 * | write       | value | displacement | slot of the pointer |
 */
export class Tape {
  length = 0;
  code: Uint8Array;
  a: Int32Array;
  b: Int32Array;
  c: Int32Array;
  /** The loads of float constants, and their values. */
  readonly constants = new Map<number, number>();
  /** An open-addressed hash table of value + 1. */
  private table: Int32Array;

  constructor(capacity: number) {
    const size = 2 ** Math.ceil(Math.log2(capacity + 8));
    this.code = new Uint8Array(size);
    this.a = new Int32Array(size);
    this.b = new Int32Array(size);
    this.c = new Int32Array(size);
    this.table = new Int32Array(2 * size);
  }

  /** The value of an instruction, which is appended unless an equal one is there already. */
  push(code: number, a: number, b = NONE, c = NONE): number {
    if (COMMUTES[code] && ARITY[code] === 2 && a > b) return this.push(code, b, a);
    if (this.length === this.code.length) this.grow();
    const bucket = this.bucketOf(code, a, b, c);
    if (this.table[bucket]) return this.table[bucket] - 1;
    const value = this.length++;
    this.code[value] = code;
    this.a[value] = a;
    this.b[value] = b;
    this.c[value] = c;
    this.table[bucket] = value + 1;
    return value;
  }

  /** The value of an instruction that is on the tape, or NONE. */
  find(code: number, a: number, b = NONE, c = NONE): number {
    return this.table[this.bucketOf(code, a, b, c)] - 1;
  }

  /** Operand 0, 1 or 2 of a value. */
  operand(value: number, position: number): number {
    return position === 0 ? this.a[value] : position === 1 ? this.b[value] : this.c[value];
  }

  /** Whether an instruction is there for its effect on memory. */
  isSink(value: number): boolean {
    return this.code[value] === Code.store || this.code[value] === Code.write;
  }

  /** How often each value is used by what the sinks need. Dead code has no uses. */
  countUses(): Int32Array {
    const uses = new Int32Array(this.length);
    for (let value = this.length - 1; value >= 0; value--) {
      if (uses[value] === 0 && !this.isSink(value)) continue;
      const arity = ARITY[this.code[value]];
      if (arity > 0) uses[this.a[value]]++;
      if (arity > 1) uses[this.b[value]]++;
      if (arity > 2) uses[this.c[value]]++;
    }
    return uses;
  }

  private bucketOf(code: number, a: number, b: number, c: number): number {
    const { table } = this;
    const mask = table.length - 1;
    const hash =
      Math.imul(a, 0x9e3779b1) ^ Math.imul(b, 0x85ebca6b) ^ Math.imul(c + (code << 24), 0xc2b2ae35);
    for (let bucket = (hash ^ (hash >>> 15)) & mask; ; bucket = (bucket + 1) & mask) {
      const value = table[bucket] - 1;
      if (value < 0) return bucket;
      if (this.a[value] === a && this.b[value] === b && this.c[value] === c) {
        if (this.code[value] === code) return bucket;
      }
    }
  }

  private grow(): void {
    const { code, a, b, c, table } = new Tape(this.length + 1);
    code.set(this.code);
    a.set(this.a);
    b.set(this.b);
    c.set(this.c);
    Object.assign(this, { code, a, b, c, table });
    for (let v = 0; v < this.length; v++) table[this.bucketOf(code[v], a[v], b[v], c[v])] = v + 1;
  }
}
