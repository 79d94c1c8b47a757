/** What an operator or a condition does when its operands are not plain numbers. */
import * as library from "../../../src/lang/operators.js";
import { Traced } from "../../../src/lang/traced.js";
import { Value } from "../../../src/lang/value.js";
import { TRAP_MESSAGES } from "../contract.js";

/** The operands may be anything; `never` lets each function apply JavaScript's own operator. */
type Operator = (a: never, b: never) => unknown;

function isTraced(value: unknown): boolean {
  return value instanceof Traced;
}

function either(traced: Operator, plain: (a: number, b: number) => unknown): Operator {
  return (a, b) => (isTraced(a) || isTraced(b) ? traced(a, b) : plain(a, b));
}

/** Gives `value` back, unless JavaScript is about to take a traced value for `true`. */
function condition<T>(value: T, message = TRAP_MESSAGES.branch): T {
  if (typeof value === "object" && isTraced(value)) throw new TypeError(message);
  return value;
}

const isTracedBool = (value: unknown): boolean => value instanceof Value && value.kind === "bool";

const isComparable = (value: unknown): boolean =>
  typeof value === "number" || typeof value === "boolean" || isTraced(value);

export const operators = {
  // Beside a string, `+` joins text, as in a template.
  add: (a: never, b: never): unknown => {
    if (!isTraced(a) && !isTraced(b)) return a + b;
    return typeof a === "string" || typeof b === "string" ? `${a}${b}` : library.add(a, b);
  },
  sub: either(library.sub, (a, b) => a - b),
  mul: either(library.mul, (a, b) => a * b),
  div: either(library.div, (a, b) => a / b),
  rem: either(library.rem, (a, b) => a % b),
  pow: either(library.pow, (a, b) => a ** b),
  lt: either(library.lt, (a, b) => a < b),
  le: either(library.le, (a, b) => a <= b),
  gt: either(library.gt, (a, b) => a > b),
  ge: either(library.ge, (a, b) => a >= b),
  and: either(library.and, (a, b) => a & b),
  or: either(library.or, (a, b) => a | b),
  xor: either(library.xor, (a, b) => a ^ b),
  shl: either(library.shl, (a, b) => a << b),
  shr: either(library.shr, (a, b) => a >> b),
  neg: either(library.neg, (a) => -a),
  not: either(library.not, (a) => ~a),
  condition,

  /** Comes before `===` and its kin when an operand is an object. */
  checkEquality(a: unknown, b: unknown): void {
    if (isComparable(a) && isComparable(b)) throw new TypeError(TRAP_MESSAGES.equality);
  },

  /** Wraps the callback of `filter`, `some` and their kin. */
  predicate(callback: unknown): unknown {
    if (typeof callback !== "function") return callback;
    // `filter(Boolean)` may drop the gaps from a list of traced numbers, but cannot judge conditions.
    if (callback === Boolean) return (x: unknown) => Boolean(isTracedBool(x) ? condition(x) : x);
    return function (this: unknown, ...args: unknown[]) {
      return condition(callback.apply(this, args), TRAP_MESSAGES.predicate);
    };
  },
};
