/** What an operator or a condition does when its operands are not plain numbers. */
import type * as Library from "../../../src/index.js";
import { sites } from "../../../src/support/sites.js";
import { type OPERATOR_FUNCTIONS, TRAP_MESSAGES, type UNARY_FUNCTIONS } from "../contract.js";

/** An operator in a cell gives its site. One in a file belongs to the call that led there. */
type Operator = (a: unknown, b: unknown, site?: number) => unknown;
type Functions = typeof OPERATOR_FUNCTIONS;
type Name = Functions[keyof Functions] | (typeof UNARY_FUNCTIONS)[keyof typeof UNARY_FUNCTIONS];

/** JavaScript's own operators. The operands may be of any type; only the checker needs one. */
const PLAIN: Record<Name, (a: number, b: number) => unknown> = {
  add: (a, b) => a + b,
  sub: (a, b) => a - b,
  mul: (a, b) => a * b,
  div: (a, b) => a / b,
  rem: (a, b) => a % b,
  pow: (a, b) => a ** b,
  lt: (a, b) => a < b,
  le: (a, b) => a <= b,
  gt: (a, b) => a > b,
  ge: (a, b) => a >= b,
  and: (a, b) => a & b,
  or: (a, b) => a | b,
  xor: (a, b) => a ^ b,
  shl: (a, b) => a << b,
  shr: (a, b) => a >> b,
  neg: (a) => -a,
  not: (a) => ~a,
};

/** `library` is the very module that cells import, whose classes a bundled copy would not know. */
export function createOperators(library: typeof Library): Record<string, unknown> {
  const Traced = Object.getPrototypeOf(library.Value) as abstract new () => unknown;
  const isTraced = (value: unknown): boolean =>
    typeof value === "object" && value instanceof Traced;
  const isTracedBool = (value: unknown): boolean =>
    value instanceof library.Value && value.kind === "bool";
  const isComparable = (value: unknown): boolean =>
    typeof value === "number" || typeof value === "boolean" || isTraced(value);

  const operators: Record<string, Operator> = {};
  for (const [name, plain] of Object.entries(PLAIN) as [Name, Operator][]) {
    const traced = library[name] as Operator;
    operators[name] = (a, b, site) => {
      if (!isTraced(a) && !isTraced(b)) return plain(a, b);
      const outer = sites.current;
      sites.current = site ?? outer;
      const result = traced(a, b);
      sites.current = outer;
      return result;
    };
  }

  /** Gives `value` back, unless JavaScript is about to take a traced value for `true`. */
  function condition<T>(value: T, message = TRAP_MESSAGES.branch): T {
    if (isTraced(value)) throw new TypeError(message);
    return value;
  }

  return {
    ...operators,
    condition,
    asserted: (value: unknown) => condition(value, TRAP_MESSAGES.assertion),

    /** Beside a string, `+` joins text, as in a template. */
    add(a: unknown, b: unknown, site?: number): unknown {
      if (!isTraced(a) && !isTraced(b)) return (a as string) + (b as string);
      return typeof a === "string" || typeof b === "string"
        ? `${a}${b}`
        : operators.add(a, b, site);
    },

    /** Comes before `===` and its kin when an operand is an object. */
    checkEquality(a: unknown, b: unknown): void {
      if (isComparable(a) && isComparable(b)) throw new TypeError(TRAP_MESSAGES.equality);
    },

    /** Wraps the callback of `filter`, `some` and their kin. */
    predicate(callback: unknown): unknown {
      if (typeof callback !== "function") return callback;
      // `filter(Boolean)` may drop the gaps from a list of traced numbers, but cannot judge them.
      if (callback === Boolean) return (x: unknown) => Boolean(isTracedBool(x) ? condition(x) : x);
      return function (this: unknown, ...args: unknown[]) {
        return condition(callback.apply(this, args), TRAP_MESSAGES.predicate);
      };
    },
  };
}
