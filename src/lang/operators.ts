/** The operators as free functions, on plain and traced operands alike. */
import * as scalar from "./scalar.js";
import { elementwise } from "./traced.js";
import type {
  Aggregate,
  Arithmetic,
  Bool,
  Compared,
  Int,
  Lifted,
  Mapped,
  Operand,
} from "./value.js";

/** A plain or traced truth value, or a vector or tensor of them. */
export type Condition = boolean | Bool | Aggregate;

/** Plain operands give a plain result; otherwise the traced operand decides. */
type Logical<A, B> = A extends boolean
  ? B extends boolean
    ? boolean
    : B
  : A extends number
    ? B extends number
      ? number
      : B
    : B extends Aggregate
      ? B
      : A;

type Equality<A, B> = A | B extends Operand ? Compared<A, B> : Logical<A, B>;

type Choice<A, B> = A | B extends Operand ? Arithmetic<A, B> : Logical<A, B>;

/** A traced condition makes even a choice between plain values traced. */
type Selected<C, R> = C extends boolean
  ? R
  : R extends boolean | Bool
    ? C
    : C extends Bool
      ? R extends number
        ? Mapped<Bool>
        : R
      : Lifted<C, R>;

/** `a + b`. */
export function add<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.add, a, b) as never;
}

/** `a - b`. */
export function sub<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.sub, a, b) as never;
}

/** `a * b`. */
export function mul<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.mul, a, b) as never;
}

/** `a % b`, with the sign of the left operand. */
export function rem<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return elementwise(scalar.rem, a, b) as never;
}

/** `a / b`, always a float. */
export function div<A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B> {
  return elementwise(scalar.div, a, b) as never;
}

/** `a ** b`, always a float. */
export function pow<A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B> {
  return elementwise(scalar.pow, a, b) as never;
}

/** `-a`. */
export function neg<A extends Operand>(a: A): Arithmetic<A, 0> {
  return elementwise(scalar.neg, a) as never;
}

/** `a < b`. */
export function lt<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return elementwise(scalar.lt, a, b) as never;
}

/** `a <= b`. */
export function le<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return elementwise(scalar.le, a, b) as never;
}

/** `a > b`. */
export function gt<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return elementwise(scalar.gt, a, b) as never;
}

/** `a >= b`. */
export function ge<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return elementwise(scalar.ge, a, b) as never;
}

/** Whether `a` equals `b`: the traced `===`. */
export function eq<A extends Operand | Condition, B extends Operand | Condition>(
  a: A,
  b: B,
): Equality<A, B> {
  return elementwise(scalar.eq, a, b) as never;
}

/** Whether `a` differs from `b`: the traced `!==`. */
export function ne<A extends Operand | Condition, B extends Operand | Condition>(
  a: A,
  b: B,
): Equality<A, B> {
  return elementwise(scalar.ne, a, b) as never;
}

/** `a && b` on bools, with both sides evaluated; `a & b` on ints. */
export function and<A extends Condition | Int | number, B extends Condition | Int | number>(
  a: A,
  b: B,
): Logical<A, B> {
  return elementwise(scalar.and, a, b) as never;
}

/** `a || b` on bools, with both sides evaluated; `a | b` on ints. */
export function or<A extends Condition | Int | number, B extends Condition | Int | number>(
  a: A,
  b: B,
): Logical<A, B> {
  return elementwise(scalar.or, a, b) as never;
}

/** Exclusive or of bools; `a ^ b` on ints. */
export function xor<A extends Condition | Int | number, B extends Condition | Int | number>(
  a: A,
  b: B,
): Logical<A, B> {
  return elementwise(scalar.xor, a, b) as never;
}

/** `!a` on a bool; `~a` on an int. */
export function not<A extends Condition | Int | number>(a: A): Logical<A, A> {
  return elementwise(scalar.not, a) as never;
}

/** `a << count` on ints. */
export function shl<A extends Int | number, B extends Int | number>(a: A, count: B): Logical<A, B> {
  return elementwise(scalar.shl, a, count) as never;
}

/** `a >> count` on ints. */
export function shr<A extends Int | number, B extends Int | number>(a: A, count: B): Logical<A, B> {
  return elementwise(scalar.shr, a, count) as never;
}

/**
 * `condition ? ifTrue : ifFalse`, decided anew at every run. Both branches are computed, but an
 * infinity or NaN in the one not taken reaches neither the result nor any derivative.
 */
export function iif<
  C extends Condition,
  A extends Operand | Condition,
  B extends Operand | Condition,
>(condition: C, ifTrue: A, ifFalse: B): Selected<C, Choice<A, B>> {
  return elementwise(scalar.select, condition, ifTrue, ifFalse) as never;
}
