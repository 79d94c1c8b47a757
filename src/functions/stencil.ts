/** `stencil`: a function of each cell's neighbours. It has nothing to do with the compiler's stencils. */
import { sameShape } from "../graph/layout.js";
import { type FloatArray, sizeOf } from "../graph/node.js";
import type { Neighbors } from "./neighborhood/neighbors.js";
import {
  checkNeighborhoodOptions,
  type Neighborhood,
  type NeighborhoodOptions,
} from "./neighborhood/options.js";
import { traceCells } from "./neighborhood/cells.js";
import { type IntArray, isFloatArray, isIntArray } from "../lang/nested.js";
import { forgetOrigin } from "../lang/provenance.js";
import { Tensor } from "../lang/tensor.js";
import { tensor, type TensorLike } from "../lang/tensors.js";
import { describe, formatShape } from "../lang/traced.js";
import type { Bool, Num } from "../lang/value.js";
import { arrayTypeOf, precisionOf } from "../runtime/array-store.js";
import { checkOptionNames, type TargetOptions } from "../runtime/options.js";
import { Arguments, asData } from "./arguments.js";
import { checkedFunction } from "../lang/arguments.js";
import { CompiledFunction } from "./compiled-function.js";
import { returned } from "./specialization.js";

/** The settings of `stencil`. */
export interface StencilOptions extends NeighborhoodOptions, TargetOptions {}

/** What `stencil` makes of a function. */
export interface Stencil {
  /** Runs at once on data, and gives data. With a variable, given or read from outside, it is traced. */
  (...args: (TensorLike | boolean)[]): Tensor;
  /**
   * Runs into `output`, which may be one of the arguments, and gives it back. A `Uint8ClampedArray`
   * rounds and clamps the results. Any other array of ints must be able to hold them exactly.
   */
  into<T extends Tensor | Float64Array | Float32Array | IntArray>(
    output: T,
    ...args: (TensorLike | boolean)[]
  ): T;
  /** The offsets that the function reads: as given, or else as inferred when it was last traced. */
  readonly neighborhood: Neighborhood | undefined;
}

/**
 * Makes a function that computes each cell of an array from its neighbours, as numba's `@stencil`
 * does. `fn` gets an array as `Neighbors`, a number as a `Value`, and an array that is listed
 * in `standardIndexing` as a `Tensor`.
 *
 * ```ts
 * const blur = stencil((a) => 0.25 * (a.at(0, 1) + a.at(1, 0) + a.at(0, -1) + a.at(-1, 0)));
 * ```
 */
export function stencil(
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only a call tells arrays from numbers
  fn: (first: Neighbors, ...rest: any[]) => Num | Bool,
  options: StencilOptions = {},
): Stencil {
  checkedFunction(fn, "stencil");
  checkOptionNames(options, ["neighborhood", "mode", "cval", "standardIndexing"]);
  checkNeighborhoodOptions(options);
  const { neighborhood, mode, cval, standardIndexing, ...target } = options;
  const settings = structuredClone({ neighborhood, mode, cval, standardIndexing });
  let known = settings.neighborhood;
  const traced = (...args: unknown[]): Tensor => {
    const { result, neighborhood: used } = traceCells(
      (...cells) => returned(fn, cells),
      args,
      settings,
    );
    known = used;
    return result;
  };
  const compiled = new CompiledFunction(traced, target, true);
  const call = (...values: unknown[]): Tensor => {
    const result = compiled.call(new Arguments(values.map(asData)), true);
    // A result with no elements has no data to come back in.
    return result instanceof Tensor ? result : tensor(values[0] as TensorLike);
  };
  return Object.defineProperties(call, {
    into: { value: (output: unknown, ...values: unknown[]) => runInto(compiled, output, values) },
    neighborhood: { get: () => known },
  }) as Stencil;
}

function runInto(compiled: CompiledFunction, output: unknown, values: readonly unknown[]): unknown {
  if (isIntArray(output))
    return storeInts(
      runInto(compiled, new Float64Array(output.length), values) as Float64Array,
      output,
    );
  const data = output instanceof Tensor && output.hasData ? output.data : output;
  if (!isFloatArray(data)) {
    throw new TypeError(
      `into() writes to a typed array or a tensor that wraps one, but got ${describe(output)}.`,
    );
  }
  const args = new Arguments(values.map(asData));
  if (args.isTraced)
    throw new TypeError(
      "into() runs at once, so its arguments must be numbers and data, not traced values.",
    );
  const specialization = compiled.specialize(args);
  const { precision, dataShape: shape = [0] } = specialization;
  if (
    data.length !== sizeOf(shape) ||
    (output instanceof Tensor && !sameShape(output.shape, shape))
  ) {
    const given =
      output instanceof Tensor && data.length === output.size
        ? `shape ${formatShape(output.shape)}`
        : `${data.length} elements`;
    throw new RangeError(
      `The result has shape ${formatShape(shape)}, but the output has ${given}.`,
    );
  }
  const isInput = (input: unknown): boolean => isFloatArray(input) && overlap(input, data);
  const isDirect =
    precisionOf(data) === precision &&
    !args.arrays.some((input) => overlap(input.data, data)) &&
    !specialization.captures.some(({ variable }) => isInput(variable?.initial));
  const result = isDirect ? data : new (arrayTypeOf(precision))(data.length);
  specialization.run(args, [result], () => isDirect || data.set(result));
  if (output instanceof Tensor) forgetOrigin(output.nodes[0]);
  return output;
}

function storeInts(results: Float64Array, output: IntArray): IntArray {
  const stored = output.slice();
  stored.set(results);
  const isClamped = output[Symbol.toStringTag] === "Uint8ClampedArray";
  const odd = results.findIndex((x, i) => (isClamped ? Number.isNaN(x) : x !== stored[i]));
  if (odd >= 0) {
    throw new RangeError(
      `Element ${odd} of the result is ${results[odd]}, which a ${output[Symbol.toStringTag]} cannot hold. ` +
        "Use round() and clamp() in the stencil's function.",
    );
  }
  output.set(stored);
  return output;
}

function overlap(a: FloatArray, b: FloatArray): boolean {
  return (
    a.buffer === b.buffer &&
    a.byteOffset < b.byteOffset + b.byteLength &&
    b.byteOffset < a.byteOffset + a.byteLength
  );
}
