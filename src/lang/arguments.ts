/** Refuses the arguments and options that a function would otherwise ignore. */
import { describe, elementwise, isRecord } from "./traced.js";
import type { ScalarFunction } from "./scalar.js";

const SURPLUS = Symbol("surplus argument");

/** The index that `Array.from` would pass next, for each function that it may be calling. */
const nextIndices = new Map<string, number>();

/** `map` and `reduce` pass an index and the whole list too, which are not the caller's arguments. */
export function isFromMap(given: ArrayLike<unknown>, count = 1): boolean {
  const list = given[count + 1] as ArrayLike<unknown> | undefined;
  const isInList =
    typeof list === "object" && Object.is(list?.[given[count] as number], given[count - 1]);
  return given.length === count + 2 && isInList;
}

/**
 * `Array.from(xs, f)` passes the index alone, which can be told from an argument only by its counting.
 * This is for functions to which a second argument of 0 could mean nothing else.
 */
export function isCounted(signature: string, given: ArrayLike<unknown>): boolean {
  const index = given[1];
  const counts = given.length === 2 && (index === 0 || index === nextIndices.get(signature));
  nextIndices.set(signature, counts ? (index as number) + 1 : 0);
  return counts;
}

/** @param signature How the function is called, such as "det(a)". */
export function refuseExtra(signature: string, given: ArrayLike<unknown>, most: number): void {
  if (given.length <= most) return;
  const extra = Array.from(given).findIndex((value, i) => i >= most && value !== undefined);
  if (extra < 0 || (most > 0 && isFromMap(given, most))) return;
  const message = `${signature} takes no further argument, but got ${describe(given[extra])}.`;
  throw Object.assign(new TypeError(message), { [SURPLUS]: true });
}

/** Calls `fn(value, index)`. One that refuses the index, as in `loop(3, x, sin)`, gets the value alone. */
export function callWithIndex<V, I, R>(fn: (value: V, index: I) => R, value: V, index: I): R {
  try {
    return fn(value, index);
  } catch (error) {
    if (fn.length > 1 || !(error instanceof TypeError && SURPLUS in error)) throw error;
    return (fn as (value: V) => R)(value);
  }
}

/**
 * Applies a scalar function elementwise, for a call that was `given` nothing but the operands. The
 * caller's signature gives the result its type. That of a method starts with a dot.
 */
export function applied<R>(
  signature: string,
  given: ArrayLike<unknown>,
  fn: ScalarFunction,
  ...operands: unknown[]
): R {
  if (signature[0] === ".") refuseExtra(signature, given, operands.length - 1);
  else if (
    given.length > operands.length &&
    !(operands.length === 1 && isCounted(signature, given))
  )
    refuseExtra(signature, given, operands.length);
  return elementwise(fn, ...operands) as R;
}

/** The options, if they are an object that has only these keys. */
export function checkedOptions<T extends object>(
  caller: string,
  options: T,
  known: readonly (keyof T & string)[],
): T {
  const unknown = isRecord(options)
    ? Object.keys(options).find((key) => !(known as readonly string[]).includes(key))
    : null;
  if (unknown === undefined) return options;
  const given = unknown === null ? describe(options) : `"${unknown}"`;
  throw new TypeError(`${caller}() takes the options { ${known.join(", ")} }, but got ${given}.`);
}

export function checkedFunction<F>(fn: F, caller: string): F {
  if (typeof fn === "function") return fn;
  throw new TypeError(`${caller}() takes a function, but got ${describe(fn)}.`);
}
