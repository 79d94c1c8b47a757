/** `jit`: an ordinary function that runs as machine code. */
import type { IntArray, Nested } from "../lang/nested.js";
import { Tensor } from "../lang/tensor.js";
import type { Traced } from "../lang/traced.js";
import type { IsAny, Plain, TracedTree } from "../lang/tree.js";
import { type Bool, type Num, Value } from "../lang/value.js";
import type { Vector } from "../lang/vector.js";
import { arrayTypeOf } from "../runtime/array-store.js";
import type { Instance } from "../runtime/instance.js";
import { checkOptionNames, type TargetOptions } from "../runtime/options.js";
import { Arguments, asData } from "./arguments.js";
import { checkedFunction, isFromMap } from "../lang/arguments.js";
import { CompiledFunction } from "./compiled-function.js";
import type { Specialization, TracedFunction } from "./specialization.js";

type PlainInput =
  | number
  | boolean
  | Nested<number>
  | { readonly [key: string]: PlainInput }
  | readonly PlainInput[];

/** The numbers that may be passed for a parameter of type `T`. */
type Given<T, Data> =
  IsAny<T> extends true
    ? PlainInput | Data
    : T extends Tensor
      ? Nested<number> | Data
      : T extends Vector
        ? readonly number[]
        : T extends Bool | boolean
          ? boolean
          : T extends Num
            ? number
            : T extends { readonly "~traced": infer Numbers extends Traced }
              ? Numbers
              : { readonly [K in keyof T]: Given<T[K], Data> };

/** `T` with numbers for its traced parts, except that tensors stay tensors, which wrap typed arrays. */
type WithData<T> =
  IsAny<T> extends true
    ? T
    : T extends Tensor
      ? Tensor
      : T extends Traced | number | boolean
        ? Plain<T>
        : { -readonly [K in keyof T]: WithData<T[K]> };

/** What `jit` makes of a function from `A` to `R`. */
export interface Jitted<A extends unknown[], R> {
  /** Runs on plain numbers and arrays. */
  (...args: { [K in keyof A]: Given<A[K], never> }): Plain<R>;
  /** Runs on typed arrays, which are not copied. A tensor comes back with its numbers in `data`. */
  (
    ...args: {
      [K in keyof A]: IsAny<A[K]> extends true
        ? PlainInput | Float64Array | Float32Array
        : Given<A[K], Tensor | Float64Array | Float32Array | IntArray>;
    }
  ): WithData<R>;
  /** Traces the function, as a part of a larger program. */
  (...args: { [K in keyof A]: A[K] | Given<A[K], never> }): TracedTree<R>;
}

/** The settings of `jit`. */
export interface JitOptions extends TargetOptions {
  /** The positions, from 0, of the arguments whose numbers arrive as ints. All others are floats. */
  ints?: readonly number[];
}

/** All that a call from numbers to one number needs, with nothing to allocate. */
interface ScalarCall {
  readonly floats: Float64Array | Float32Array;
  readonly inputs: Int32Array;
  readonly output: number;
  readonly instance: Instance;
}

/**
 * Makes a function on numbers and arrays out of one on traced values. It is traced and compiled at
 * the first call with each shape of arguments. A number arrives as a `Value`, an array of numbers
 * as a `Vector`, and nested or typed arrays as a `Tensor`.
 *
 * ```ts
 * const slope = jit((x: Value) => grad(sin(x), x));
 * slope(0); // 1
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- lets parameters go without types
export function jit<A extends any[], R>(
  fn: (...args: A) => R,
  options: JitOptions = {},
): Jitted<A, R> {
  checkOptionNames(options, ["ints"]);
  const { ints = [], ...target } = options;
  if (
    !Array.isArray(ints) ||
    !ints.every((position) => Number.isInteger(position) && position >= 0)
  ) {
    throw new RangeError(
      `The option ints must be an array of argument positions, from 0, but got ${JSON.stringify(ints)}.`,
    );
  }
  const compiled = new CompiledFunction(checkedFunction(fn, "jit") as TracedFunction, target);
  let scalarCall: ScalarCall | undefined;

  function general(...values: unknown[]): unknown {
    if (fn.length === 1 && isFromMap(values)) return general(values[0]);
    const args = argumentsOf(values, ints);
    if (ints.length === 0 && values.every((value) => typeof value === "number"))
      scalarCall = scalarCallOf(compiled.specialize(args));
    return compiled.call(args);
  }

  return function (...values: unknown[]): unknown {
    if (scalarCall === undefined || values.length !== scalarCall.inputs.length)
      return general(...values);
    const { floats, inputs, output, instance } = scalarCall;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (typeof value !== "number") return general(...values);
      floats[inputs[i]] = value;
    }
    instance.run(1);
    return floats[output];
  } as Jitted<A, R>;
}

/** A tensor of constants is data at any size, except in a trace, where its zeros should fold away. */
function argumentsOf(values: readonly unknown[], ints: readonly number[]): Arguments {
  const args = new Arguments(values, ints);
  if (!args.isTraced) return args;
  const withData = new Arguments(
    values.map((x, k) => (x instanceof Tensor && !ints.includes(k) ? asData(x) : x)),
    ints,
  );
  return withData.isTraced ? args : withData;
}

function scalarCallOf({
  instance,
  result,
  scalars,
  precision,
}: Specialization): ScalarCall | undefined {
  if (!(result instanceof Value) || result.kind !== "float") return undefined;
  const { bytes, compiled } = instance.memory;
  const FloatArray = arrayTypeOf(precision);
  const size = FloatArray.BYTES_PER_ELEMENT;
  return {
    floats: new FloatArray(
      bytes.buffer as ArrayBuffer,
      bytes.byteOffset,
      Math.floor(compiled.data.length / size),
    ),
    inputs: Int32Array.from(scalars, (node) => compiled.slots.get(node)! / size),
    output: compiled.slots.get(result.node)! / size,
    instance,
  };
}
