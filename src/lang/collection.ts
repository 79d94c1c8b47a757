/** The elementwise methods that vectors and tensors share. */
import { applied } from "./arguments.js";
import * as scalar from "./scalar.js";
import { Traced } from "./traced.js";
import type { Bool, Lifted, Operand } from "./value.js";

/** Many traced scalars, with operators that apply element by element. */
export abstract class Collection<Plain> extends Traced<Plain> {
  /** `this + other`, elementwise. */
  add<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".add(other)", arguments, scalar.add, this, other);
  }

  /** `this - other`, elementwise. */
  sub<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".sub(other)", arguments, scalar.sub, this, other);
  }

  /** `this * other`, elementwise. */
  mul<B extends Operand>(other: B): Lifted<this, B>;
  mul(other: Bool): this;
  mul(other: unknown): unknown {
    return applied(".mul(other)", arguments, scalar.mul, this, other);
  }

  /** `this % other`, elementwise. */
  rem<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".rem(other)", arguments, scalar.rem, this, other);
  }

  /** `this / other`, elementwise. */
  div<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".div(other)", arguments, scalar.div, this, other);
  }

  /** `this ** other`, elementwise. */
  pow<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".pow(other)", arguments, scalar.pow, this, other);
  }

  /** `this < other`, elementwise. */
  lt<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".lt(other)", arguments, scalar.lt, this, other);
  }

  /** `this <= other`, elementwise. */
  le<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".le(other)", arguments, scalar.le, this, other);
  }

  /** `this > other`, elementwise. */
  gt<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".gt(other)", arguments, scalar.gt, this, other);
  }

  /** `this >= other`, elementwise. */
  ge<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".ge(other)", arguments, scalar.ge, this, other);
  }

  /** Whether the elements are equal, one by one. */
  eq<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".eq(other)", arguments, scalar.eq, this, other);
  }

  /** Whether the elements are different, one by one. */
  ne<B extends Operand>(other: B): Lifted<this, B> {
    return applied(".ne(other)", arguments, scalar.ne, this, other);
  }

  /** `-this`, elementwise. */
  neg(): this {
    return applied(".neg()", arguments, scalar.neg, this);
  }
}
