/** The two forms of the robot library's arguments and results: plain numbers, and traced values. */
import { jit } from "../functions/index.js";
import { type Num, Tensor, Vector, vector } from "../lang/index.js";
import { describe, Traced } from "../lang/traced.js";
import { type IsAny, isRecord } from "../lang/tree.js";

/** A row of numbers or of traced values: an array, a typed array or a vector. */
export type Row = Vector | Tensor | readonly Num[] | Float64Array | Float32Array;

type PlainInput =
  number | undefined | ArrayLike<number> | { readonly position: number[]; readonly precedence: 4 };

/** `IfPlain` when all the `Inputs` are numbers, and otherwise `IfTraced`. */
export type Form<Inputs, IfPlain, IfTraced> =
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- untyped arguments may be either
  IsAny<Inputs> extends true ? any : [Inputs] extends [PlainInput] ? IfPlain : IfTraced;

/** Whether there is no traced value in these arrays and objects, at any depth. */
export function isPlain(tree: unknown): boolean {
  if (tree instanceof Traced) return tree.numbers !== undefined;
  if (Array.isArray(tree)) return tree.every(isPlain);
  return !isRecord(tree) || Object.values(tree).every(isPlain);
}

/** The numbers of a traced value that was folded while tracing. */
export function constantsOf(folded: Traced): number[] {
  return folded.nodes.map((node) => node.constant!);
}

export function isConstant(value: Traced): boolean {
  return value.nodes.every((node) => node.constant !== undefined);
}

/** The length of what may be a row. */
export function lengthOf(given: unknown): number | undefined {
  return given instanceof Traced ? given.shape[0] : (given as ArrayLike<unknown>)?.length;
}

/**
 * Checks a row, and gives it as an array of numbers if it holds nothing else.
 *
 * @param needs Begins the error, as in "A position needs 3 numbers".
 */
export function checkedRow(given: unknown, length: number, needs: string): number[] | Vector {
  const isRow =
    given instanceof Traced
      ? given instanceof Vector || (given instanceof Tensor && given.rank === 1)
      : Array.isArray(given) || ArrayBuffer.isView(given);
  if (!isRow) throw new TypeError(`${needs}, but got ${describe(given)}.`);
  const row = Array.isArray(given)
    ? given
    : given instanceof Tensor
      ? [...given.toVector()]
      : Array.from(given as Iterable<unknown>);
  if (row.length !== length) throw new RangeError(`${needs}, but got ${row.length}.`);
  let allNumbers = true;
  for (let i = 0; i < length; i++) {
    if (Number.isFinite(row[i])) continue;
    allNumbers = false;
    if (row[i] instanceof Traced && row[i].shape.length === 0) continue;
    throw new TypeError(`${needs}, but element ${i} is ${describe(row[i])}.`);
  }
  return allNumbers && !(given instanceof Traced) ? row : vector(row);
}

/** Beyond this many, the code of the oldest formula is dropped. */
const MOST_KEPT = 500;

type Formula = (...rows: Vector[]) => unknown;

/** A robot's formulas. On numbers each is compiled once and run; on traced values it is traced. */
export class Formulas {
  private readonly compiled = new Map<string, (...rows: readonly number[][]) => unknown>();

  /** @param isFixed Whether the formulas read nothing traced but their arguments. */
  constructor(readonly isFixed: boolean) {}

  /** @param key Is the same for two calls just if their formulas are. */
  call<Result>(key: string, rows: readonly (number[] | Vector)[], formula: Formula): Result {
    if (!this.isFixed || !rows.every(Array.isArray))
      return formula(...rows.map((row) => vector(row))) as Result;
    let run = this.compiled.get(key);
    if (!run) {
      if (this.compiled.size === MOST_KEPT)
        this.compiled.delete(this.compiled.keys().next().value!);
      this.compiled.set(key, (run = jit(formula)));
    }
    return run(...(rows as number[][])) as Result;
  }
}
