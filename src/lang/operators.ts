/** The operators as free functions, on plain and traced operands alike. */
import { applied } from "./arguments.js";
import * as scalar from "./scalar.js";
import type {
  Aggregate,
  Arithmetic,
  Bool,
  Compared,
  Int,
  Lifted,
  Mapped,
  Operand,
  Value,
} from "./value.js";
import type { IsAny } from "./tree.js";
import type { Vector, VectorLike } from "./vector.js";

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

/** A `Pose`, which the language knows only by its precedence. */
interface Rigid {
  readonly precedence: 4;
  readonly position: unknown;
}

type Moved<Rows> =
  IsAny<Rows> extends true ? Rows : [Rows] extends [readonly number[]] ? number[] : Vector;

/** `a + b`. */
export function add<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("add(a, b)", arguments, scalar.add, a, b);
}

/** `a - b`. */
export function sub<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("sub(a, b)", arguments, scalar.sub, a, b);
}

/** `a * b` on poses: the pose that is `b` when seen from `a`. */
export function mul<A extends Rigid, B extends Rigid>(
  a: A,
  b: B,
): A["position"] extends Aggregate ? A : B;
/** `pose * point`: where a point is that is given in the pose's frame. */
export function mul<A extends Rigid, B extends VectorLike>(a: A, b: B): Moved<A["position"] | B>;
/** `a * b`. Beside a number, a traced bool counts as 0 or 1. */
export function mul<A extends Operand>(a: A, b: Bool): A extends number ? Value : A;
export function mul<B extends Operand>(a: Bool, b: B): B extends number ? Value : B;
export function mul<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B>;
export function mul(a: unknown, b: unknown): unknown {
  return applied("mul(a, b)", arguments, scalar.mul, a, b);
}

/** `a % b`, with the sign of the left operand. */
export function rem<A extends Operand, B extends Operand>(a: A, b: B): Arithmetic<A, B> {
  return applied("rem(a, b)", arguments, scalar.rem, a, b);
}

/** `a / b`, always a float. */
export function div<A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B> {
  return applied("div(a, b)", arguments, scalar.div, a, b);
}

/** `a ** b`, always a float. */
export function pow<A extends Operand, B extends Operand>(a: A, b: B): Lifted<A, B> {
  return applied("pow(a, b)", arguments, scalar.pow, a, b);
}

/** `-a`. */
export function neg<A extends Operand>(a: A): Arithmetic<A, 0> {
  return applied("neg(a)", arguments, scalar.neg, a);
}

/** `a < b`. */
export function lt<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return applied("lt(a, b)", arguments, scalar.lt, a, b);
}

/** `a <= b`. */
export function le<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return applied("le(a, b)", arguments, scalar.le, a, b);
}

/** `a > b`. */
export function gt<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return applied("gt(a, b)", arguments, scalar.gt, a, b);
}

/** `a >= b`. */
export function ge<A extends Operand, B extends Operand>(a: A, b: B): Compared<A, B> {
  return applied("ge(a, b)", arguments, scalar.ge, a, b);
}

/** Whether `a` equals `b`: the traced `===`. */
export function eq<A extends Operand | Condition, B extends Operand | Condition>(
  a: A,
  b: B,
): Equality<A, B> {
  return applied("eq(a, b)", arguments, scalar.eq, a, b);
}

/** Whether `a` differs from `b`: the traced `!==`. */
export function ne<A extends Operand | Condition, B extends Operand | Condition>(
  a: A,
  b: B,
): Equality<A, B> {
  return applied("ne(a, b)", arguments, scalar.ne, a, b);
}

/** `a && b` on bools, with both sides evaluated; `a & b` on ints. */
export function and<A extends Condition | Int | number, B extends Condition | Int | number>(
  a: A,
  b: B,
): Logical<A, B> {
  return applied("and(a, b)", arguments, scalar.and, a, b);
}

/** `a || b` on bools, with both sides evaluated; `a | b` on ints. */
export function or<A extends Condition | Int | number, B extends Condition | Int | number>(
  a: A,
  b: B,
): Logical<A, B> {
  return applied("or(a, b)", arguments, scalar.or, a, b);
}

/** Exclusive or of bools; `a ^ b` on ints. */
export function xor<A extends Condition | Int | number, B extends Condition | Int | number>(
  a: A,
  b: B,
): Logical<A, B> {
  return applied("xor(a, b)", arguments, scalar.xor, a, b);
}

/** `!a` on a bool; `~a` on an int. */
export function not<A extends Condition | Int | number>(a: A): Logical<A, A> {
  return applied("not(a)", arguments, scalar.not, a);
}

/** `a << count` on ints. */
export function shl<A extends Int | number, B extends Int | number>(a: A, count: B): Logical<A, B> {
  return applied("shl(a, count)", arguments, scalar.shl, a, count);
}

/** `a >> count` on ints. */
export function shr<A extends Int | number, B extends Int | number>(a: A, count: B): Logical<A, B> {
  return applied("shr(a, count)", arguments, scalar.shr, a, count);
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
  return applied(
    "iif(condition, ifTrue, ifFalse)",
    arguments,
    scalar.select,
    condition,
    ifTrue,
    ifFalse,
  );
}
