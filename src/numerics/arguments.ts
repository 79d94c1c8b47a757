/** Refuses the arguments and options that a function would otherwise ignore. */
import { describe } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";

/** `map` passes an index and the whole array too, which are not the caller's own arguments. */
export function isFromMap(given: ArrayLike<unknown>): boolean {
  const [element, index, array] = Array.from(given);
  return given.length === 3 && Array.isArray(array) && array[index as number] === element;
}

/** @param signature How the function is called, such as "det(a)". */
export function refuseExtra(signature: string, given: ArrayLike<unknown>, most: number): void {
  const extra = Array.from(given).findIndex((value, i) => i >= most && value !== undefined);
  if (extra < 0 || (most === 1 && isFromMap(given))) return;
  throw new TypeError(`${signature} takes no further argument, but got ${describe(given[extra])}.`);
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
