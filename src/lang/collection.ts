/** The elementwise methods that vectors and tensors share. */
import * as scalar from "./scalar.js";
import { elementwise, Traced } from "./traced.js";
import type { Lifted, Operand } from "./value.js";

/** Many traced scalars, with operators that apply element by element. */
export abstract class Collection<Plain> extends Traced<Plain> {
  /** `this + other`, elementwise. */
  add<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.add, this, other) as never;
  }

  /** `this - other`, elementwise. */
  sub<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.sub, this, other) as never;
  }

  /** `this * other`, elementwise. */
  mul<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.mul, this, other) as never;
  }

  /** `this % other`, elementwise. */
  rem<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.rem, this, other) as never;
  }

  /** `this / other`, elementwise. */
  div<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.div, this, other) as never;
  }

  /** `this ** other`, elementwise. */
  pow<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.pow, this, other) as never;
  }

  /** `this < other`, elementwise. */
  lt<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.lt, this, other) as never;
  }

  /** `this <= other`, elementwise. */
  le<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.le, this, other) as never;
  }

  /** `this > other`, elementwise. */
  gt<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.gt, this, other) as never;
  }

  /** `this >= other`, elementwise. */
  ge<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.ge, this, other) as never;
  }

  /** Whether the elements are equal, one by one. */
  eq<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.eq, this, other) as never;
  }

  /** Whether the elements are different, one by one. */
  ne<B extends Operand>(other: B): Lifted<this, B> {
    return elementwise(scalar.ne, this, other) as never;
  }

  /** `-this`, elementwise. */
  neg(): this {
    return elementwise(scalar.neg, this) as never;
  }
}
