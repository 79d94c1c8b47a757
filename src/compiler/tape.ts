/** A straight line of instructions in flat arrays, in which equal instructions are one value. */
import { CODE_COUNT, userArity, FIRST_USER_CODE } from "./user-codes.js";
import { Code, INSTRUCTIONS } from "./instructions.js";

export const NONE = -1;

/** How many of `a`, `b` and `c` are operands, by instruction code. */
export const ARITY = new Uint8Array(CODE_COUNT).map((_, code) =>
  code < FIRST_USER_CODE ? (INSTRUCTIONS[code]?.arity ?? 0) : userArity(code),
);
export const COMMUTES = new Uint8Array(CODE_COUNT).map(
  (_, code) => +(INSTRUCTIONS[code]?.commutative ?? 0),
);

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
  /**
   * Equal instructions have the same newest operand, and most values are that to only one. So the
   * first is noted here, as value + 1, where the memory is warm. Only the others are hashed.
   */
  private firstUser: Int32Array;
  /** An open-addressed hash table of value + 1. */
  private table = new Int32Array(16);
  private hashed = 0;

  constructor(capacity: number) {
    const size = capacity + 8;
    this.code = new Uint8Array(size);
    this.a = new Int32Array(size);
    this.b = new Int32Array(size);
    this.c = new Int32Array(size);
    this.firstUser = new Int32Array(size);
  }

  /** The value of an instruction, which is appended unless an equal one is there already. */
  push(code: number, a: number, b = NONE, c = NONE): number {
    if (COMMUTES[code] && ARITY[code] === 2 && a > b) return this.push(code, b, a);
    const newest = newestOperand(code, a, b, c);
    if (newest !== NONE) {
      const first = this.firstUser[newest] - 1;
      if (first === NONE) {
        const value = this.append(code, a, b, c);
        this.firstUser[newest] = value + 1;
        return value;
      }
      if (this.is(first, code, a, b, c)) return first;
    }
    const bucket = this.bucketOf(code, a, b, c);
    if (this.table[bucket]) return this.table[bucket] - 1;
    const value = this.append(code, a, b, c);
    this.table[bucket] = value + 1;
    if (2 * ++this.hashed > this.table.length) this.rehash();
    return value;
  }

  /** The value of an instruction that is on the tape, or NONE. */
  find(code: number, a: number, b = NONE, c = NONE): number {
    const newest = newestOperand(code, a, b, c);
    const first = newest === NONE ? NONE : this.firstUser[newest] - 1;
    if (first !== NONE && this.is(first, code, a, b, c)) return first;
    return this.table[this.bucketOf(code, a, b, c)] - 1;
  }

  /** Operand 0, 1 or 2 of a value. */
  operand(value: number, position: number): number {
    return position === 0 ? this.a[value] : position === 1 ? this.b[value] : this.c[value];
  }

  /** The number in a value, if it is a float constant. */
  constantIn(value: number): number | undefined {
    return this.code[value] === Code.load ? this.constants.get(value) : undefined;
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
      if (value < 0 || this.is(value, code, a, b, c)) return bucket;
    }
  }

  private is(value: number, code: number, a: number, b: number, c: number): boolean {
    return (
      this.a[value] === a && this.b[value] === b && this.c[value] === c && this.code[value] === code
    );
  }

  private append(code: number, a: number, b: number, c: number): number {
    if (this.length === this.code.length) this.grow();
    const value = this.length++;
    this.code[value] = code;
    this.a[value] = a;
    this.b[value] = b;
    this.c[value] = c;
    return value;
  }

  private grow(): void {
    const larger = new Tape(2 * this.length);
    for (const field of ["code", "a", "b", "c", "firstUser"] as const)
      larger[field].set(this[field]);
    ({ code: this.code, a: this.a, b: this.b, c: this.c, firstUser: this.firstUser } = larger);
  }

  private rehash(): void {
    const { code, a, b, c, table } = this;
    this.table = new Int32Array(4 * table.length);
    for (let bucket = 0; bucket < table.length; bucket++) {
      const value = table[bucket] - 1;
      if (value >= 0)
        this.table[this.bucketOf(code[value], a[value], b[value], c[value])] = value + 1;
    }
  }
}

function newestOperand(code: number, a: number, b: number, c: number): number {
  const arity = ARITY[code];
  return Math.max(arity > 0 ? a : NONE, arity > 1 ? b : NONE, arity > 2 ? c : NONE);
}
