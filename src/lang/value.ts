/** `Value`, the traced scalar, and the types that describe mixed operands. */
import type { Datum } from "../graph/interpreter.js";
import { type Node, type Shape, upcomingId } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { applied } from "./arguments.js";
import * as scalar from "./scalar.js";
import { fresh, toScalar, Traced } from "./traced.js";

/** A traced 32-bit integer. It can stand wherever a `Value` can. */
export type Int = Value<"int">;
/** A traced truth value. */
export type Bool = Value<"bool">;
/** A plain or a traced number. */
export type Num = number | Value;

/** A vector, tensor or quaternion. */
export type Aggregate = Traced & { readonly precedence: 1 | 2 | 3 };
/** Whatever arithmetic applies to. */
export type Operand = Num | Aggregate;

/** The type of an elementwise float function of `T`. */
export type Mapped<T> = T extends number ? number : T extends Value<Kind> ? Value : T;

/** The type of an elementwise float function of `A` and `B`. */
export type Lifted<A, B> = B extends number
  ? Mapped<A>
  : A extends number | Value<Kind>
    ? Mapped<B>
    : B extends Value<Kind>
      ? A
      : B extends { readonly precedence: 3 }
        ? B
        : A;

type IsWhole<T> = T extends number ? (`${T}` extends `${bigint}` ? true : false) : false;

/** As `Lifted`, but an int stays an int beside another int or a whole-number literal. */
export type Arithmetic<A, B> = A extends Int
  ? B extends Int
    ? Int
    : IsWhole<B> extends true
      ? Int
      : Lifted<A, B>
  : B extends Int
    ? IsWhole<A> extends true
      ? Int
      : Lifted<A, B>
    : Lifted<A, B>;

/** The type of a comparison of `A` with `B`. */
export type Compared<A, B> =
  Lifted<A, B> extends infer R ? (R extends number ? boolean : R extends Value ? Bool : R) : never;

/** What `&`, `|` and `^` accept beside a value of kind `K`. */
type Bits<K extends Kind> = Value<K> | (K extends "bool" ? boolean : number);

const SCALAR_SHAPE: Shape = [];

/**
 * A traced scalar. A plain `Value` is any number, `Value<"int">` an int, `Value<"bool">` a bool.
 * In a notebook cell the operators stand for the methods: `a * b + 1` is `a.mul(b).add(1)`.
 */
export class Value<K extends Kind = "float" | "int"> extends Traced<
  K extends "bool" ? boolean : number
> {
  /** @internal */
  readonly node: Node;

  /** @internal */
  constructor(node: Node) {
    super();
    this.node = node;
  }

  /** "float", "int" or "bool". */
  get kind(): K {
    return this.node.kind as K;
  }

  get precedence(): 0 {
    return 0;
  }

  get shape(): Shape {
    return SCALAR_SHAPE;
  }

  /** @internal */
  get nodes(): readonly Node[] {
    return [this.node];
  }

  /** @internal */
  withNodes(nodes: readonly Node[]): Value<K> {
    return new Value(nodes[0]);
  }

  /** @internal */
  toPlain([datum]: readonly Datum[]): K extends "bool" ? boolean : number {
    return (this.kind === "bool" ? datum !== 0 : datum) as K extends "bool" ? boolean : number;
  }

  /** @internal */
  combine(fn: scalar.ScalarFunction, operands: readonly unknown[]): Traced {
    const oldestId = upcomingId();
    return new Value(fresh(fn(...operands.map(toScalar)), oldestId));
  }

  /** What it is, in words; for its numbers, use `evaluate`. */
  override toString(): string {
    const name = this.node.variable?.name;
    return name === undefined ? `traced ${this.kind}` : `traced ${this.kind} "${name}"`;
  }

  /** `this + other`. */
  add<A extends Value, B extends Operand>(this: A, other: B): Arithmetic<A, B> {
    return applied(".add(other)", arguments, scalar.add, this, other);
  }

  /** `this - other`. */
  sub<A extends Value, B extends Operand>(this: A, other: B): Arithmetic<A, B> {
    return applied(".sub(other)", arguments, scalar.sub, this, other);
  }

  /** `this * other`. Beside a number, a bool counts as 0 or 1. */
  mul<A extends Value, B extends Operand>(this: A, other: B): Arithmetic<A, B>;
  mul<A extends Value>(this: A, other: Bool): A;
  mul<B extends Operand>(this: Bool, other: B): Lifted<Value, B>;
  mul(other: unknown): unknown {
    return applied(".mul(other)", arguments, scalar.mul, this, other);
  }

  /** `this % other`, with the sign of the left operand. */
  rem<A extends Value, B extends Operand>(this: A, other: B): Arithmetic<A, B> {
    return applied(".rem(other)", arguments, scalar.rem, this, other);
  }

  /** `this / other`, always a float. */
  div<A extends Value, B extends Operand>(this: A, other: B): Lifted<A, B> {
    return applied(".div(other)", arguments, scalar.div, this, other);
  }

  /** `this ** other`, always a float. */
  pow<A extends Value, B extends Operand>(this: A, other: B): Lifted<A, B> {
    return applied(".pow(other)", arguments, scalar.pow, this, other);
  }

  /** `-this`. */
  neg<A extends Value>(this: A): Arithmetic<A, 0> {
    return applied(".neg()", arguments, scalar.neg, this);
  }

  /** `this < other`. */
  lt<B extends Operand>(this: Value, other: B): Compared<Value, B> {
    return applied(".lt(other)", arguments, scalar.lt, this, other);
  }

  /** `this <= other`. */
  le<B extends Operand>(this: Value, other: B): Compared<Value, B> {
    return applied(".le(other)", arguments, scalar.le, this, other);
  }

  /** `this > other`. */
  gt<B extends Operand>(this: Value, other: B): Compared<Value, B> {
    return applied(".gt(other)", arguments, scalar.gt, this, other);
  }

  /** `this >= other`. */
  ge<B extends Operand>(this: Value, other: B): Compared<Value, B> {
    return applied(".ge(other)", arguments, scalar.ge, this, other);
  }

  /** Whether the two are equal: the traced `===`. */
  eq<B extends (K extends "bool" ? Bool | boolean : Operand)>(
    other: B,
  ): B extends Aggregate ? B : Bool {
    return applied(".eq(other)", arguments, scalar.eq, this, other);
  }

  /** Whether the two differ: the traced `!==`. */
  ne<B extends (K extends "bool" ? Bool | boolean : Operand)>(
    other: B,
  ): B extends Aggregate ? B : Bool {
    return applied(".ne(other)", arguments, scalar.ne, this, other);
  }

  /** Logical and of bools, or `&` of ints. */
  and<T extends "int" | "bool">(this: Value<T>, other: Bits<NoInfer<T>>): Value<T> {
    return applied(".and(other)", arguments, scalar.and, this, other);
  }

  /** Logical or of bools, or `|` of ints. */
  or<T extends "int" | "bool">(this: Value<T>, other: Bits<NoInfer<T>>): Value<T> {
    return applied(".or(other)", arguments, scalar.or, this, other);
  }

  /** Exclusive or of bools, or `^` of ints. */
  xor<T extends "int" | "bool">(this: Value<T>, other: Bits<NoInfer<T>>): Value<T> {
    return applied(".xor(other)", arguments, scalar.xor, this, other);
  }

  /** Logical not of a bool, or `~` of an int. */
  not<T extends "int" | "bool">(this: Value<T>): Value<T> {
    return applied(".not()", arguments, scalar.not, this);
  }

  /** `this << count`, with the count taken modulo 32. */
  shl(this: Int, count: Int | number): Int {
    return applied(".shl(count)", arguments, scalar.shl, this, count);
  }

  /** `this >> count`, keeping the sign, with the count taken modulo 32. */
  shr(this: Int, count: Int | number): Int {
    return applied(".shr(count)", arguments, scalar.shr, this, count);
  }

  /** This as a float; a bool gives 0 or 1. */
  toFloat(): Value {
    return applied(".toFloat()", arguments, scalar.toFloat, this);
  }

  /** This as an int: truncated, saturated at the ends of the range, and 0 for NaN. */
  toInt(): Int {
    return applied(".toInt()", arguments, scalar.toInt, this);
  }
}
