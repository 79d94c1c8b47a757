/** `vmap`: a scalar function across arrays, on vector instructions and threads. */
import { mapAcross } from "./mapping.js";
import { type IntArray, isFloatArray, isList, type Nested } from "../lang/nested.js";
import { Tensor } from "../lang/tensor.js";
import { Traced } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import type { Bool, Num, Value } from "../lang/value.js";
import type { Vector } from "../lang/vector.js";
import { arrayTypeOf, precisionOf } from "../runtime/array-store.js";
import type { TargetOptions } from "../runtime/options.js";
import { Arguments, asData } from "./arguments.js";
import { checkedFunction } from "../lang/arguments.js";
import { CompiledFunction } from "./compiled-function.js";
import { returned } from "./specialization.js";

/** `T` with a `Column` for each scalar in it. */
export type Columns<T, Column> = T extends Num | Bool | boolean
  ? Column
  : T extends Vector
    ? Column[]
    : T extends Tensor
      ? Nested<Column>
      : T extends Traced
        ? Column[]
        : { -readonly [K in keyof T]: Columns<T[K], Column> };

type Numbers = Float64Array | Float32Array | IntArray | readonly number[];

/** What `vmap` makes of a function that returns `R`. A plain number is the same for every element. */
export interface Mapped<R> {
  /** Runs in f32. */
  (first: Float32Array, ...rest: (Float32Array | number)[]): Columns<R, Float32Array>;
  /** Runs, and gives a typed array for each scalar that the function returns. */
  (...args: (Numbers | number | boolean)[]): Columns<R, Float64Array>;
  /** With tensors, which broadcast, the results are tensors. They run at once if all wrap data. */
  (...args: (Numbers | Nested<number> | Traced | number | boolean)[]): Columns<R, Tensor>;
}

/**
 * Makes a function on arrays out of one on scalars, which may hold gradients and loops. Each
 * element takes one lane of the vector registers, and long arrays are shared among threads.
 *
 * ```ts
 * vmap((x, y) => atan2(y, x) * 2)(xs, ys);
 * ```
 */
export function vmap<R>(fn: (...elements: Value[]) => R, options: TargetOptions = {}): Mapped<R> {
  checkedFunction(fn, "vmap");
  const across = (...args: unknown[]): unknown =>
    mapAcross((...elements) => returned(fn, elements), args);
  const compiled = new CompiledFunction(across, options, true);
  return ((...values: unknown[]): unknown => {
    const args = new Arguments(values.map(asData));
    const givesTensors = values.some(
      (value) => value instanceof Traced || (isList(value) && isList(value[0])),
    );
    const result = compiled.call(args, givesTensors);
    if (givesTensors) return result;
    const isSingle = values.some((value) => isFloatArray(value) && precisionOf(value) === "f32");
    return unwrapped(
      result,
      () => new (arrayTypeOf(options.precision ?? (isSingle ? "f32" : "f64")))(0),
    );
  }) as Mapped<R>;
}

/** An empty result comes back from the call as a plain array. */
function unwrapped(tree: unknown, empty: () => unknown): unknown {
  if (tree instanceof Tensor) return tree.hasData ? tree.data : tree;
  if (Array.isArray(tree))
    return tree.length === 0 ? empty() : tree.map((part) => unwrapped(part, empty));
  if (!isRecord(tree)) return tree;
  return Object.fromEntries(
    Object.entries(tree).map(([key, part]) => [key, unwrapped(part, empty)]),
  );
}
