/** Choices that a recorded function makes again at every evaluation. */
import { eq, ge, gt, iif, le, lt } from "../../lang/operators.js";
import type { Num, Value } from "../../lang/value.js";

/** A number if all four operands are, and otherwise a traced value. */
export interface Choice {
  (left: number, right: number, ifTrue: number, ifFalse: number): number;
  (left: Value, right: Num, ifTrue: Num, ifFalse: Num): Value;
  (left: Num, right: Value, ifTrue: Num, ifFalse: Num): Value;
  (left: Num, right: Num, ifTrue: Num, ifFalse: Num): Num;
}

function choosingBy(compare: (left: Num, right: Num) => unknown): Choice {
  const choose = (left: Num, right: Num, ifTrue: Num, ifFalse: Num): Num =>
    iif(compare(left, right) as boolean, ifTrue, ifFalse);
  return choose as Choice;
}

/** `left < right ? ifTrue : ifFalse`, chosen again at every evaluation. */
export const condexpLt = choosingBy(lt);
/** `left <= right ? ifTrue : ifFalse`, chosen again at every evaluation. */
export const condexpLe = choosingBy(le);
/** `left === right ? ifTrue : ifFalse`, chosen again at every evaluation. */
export const condexpEq = choosingBy(eq);
/** `left >= right ? ifTrue : ifFalse`, chosen again at every evaluation. */
export const condexpGe = choosingBy(ge);
/** `left > right ? ifTrue : ifFalse`, chosen again at every evaluation. */
export const condexpGt = choosingBy(gt);
