/** Traces a neighbourhood stencil as one map over shifted views of its arrays. */
import { closeMap } from "../../graph/bodies.js";
import { dense } from "../../graph/layout.js";
import { type Node, type Shape, sizeOf, upcomingId } from "../../graph/node.js";
import { view } from "../../graph/structures.js";
import { toFloat } from "../../lang/scalar.js";
import { Tensor } from "../../lang/tensor.js";
import { asFloats, filled, storageOf, wholeOf } from "../../lang/tensor-storage.js";
import { describe, formatShape, toScalar, Traced } from "../../lang/traced.js";
import { extended, bordered, marginsOf } from "./borders.js";
import { Neighbors } from "./neighbors.js";
import type { Neighborhood, NeighborhoodOptions } from "./options.js";

export interface Cells {
  readonly result: Tensor;
  readonly neighborhood: Neighborhood;
}

export function traceCells(
  fn: (...args: unknown[]) => unknown,
  args: readonly unknown[],
  options: NeighborhoodOptions,
): Cells {
  const { mode = "constant", cval = 0 } = options;
  const relative = relativeArrays(args, options);
  const [{ shape }] = relative.values();
  const oldestId = upcomingId();
  const neighbors = new Map(
    [...relative.keys()].map((k) => [k, new Neighbors(shape.length, options.neighborhood)]),
  );
  const output = toFloat(toScalar(fn(...args.map((arg, k) => neighbors.get(k) ?? arg))));

  const reads = [...neighbors.values()].flatMap((each) => [...each.reads.values()]);
  const neighborhood =
    options.neighborhood ??
    shape.map((_, axis) =>
      reads.reduce<[number, number]>(
        ([low, high], { offsets }) => [Math.min(low, offsets[axis]), Math.max(high, offsets[axis])],
        [0, 0],
      ),
    );
  const margins = marginsOf(neighborhood);
  const computed =
    mode === "constant"
      ? shape.map((extent, axis) => Math.max(0, extent - margins[axis][0] - margins[axis][1]))
      : shape;
  if (sizeOf(computed) === 0) return { result: new Tensor(filled(shape, cval)), neighborhood };

  const views = [...relative].flatMap(([k, array]) => {
    const whole = wholeOf(asFloats(array.storage));
    const source = mode === "constant" ? whole : extended(whole, shape, neighborhood, mode);
    return [...neighbors.get(k)!.reads.values()].map(({ offsets }) =>
      shifted(
        source,
        computed,
        offsets.map((offset, axis) => offset + margins[axis][0]),
      ),
    );
  });
  const [cells] = closeMap(
    computed,
    views,
    { parameters: reads.map(({ node }) => node), outputs: [output] },
    oldestId,
  );
  return {
    result: new Tensor(
      storageOf(mode === "constant" ? bordered(cells, shape, neighborhood, cval) : cells),
    ),
    neighborhood,
  };
}

function shifted(array: Node, shape: Shape, corner: readonly number[]): Node {
  const { strides } = dense(array.shape!);
  return view(array, {
    shape,
    strides,
    offset: corner.reduce((sum, x, axis) => sum + x * strides[axis], 0),
  });
}

/** The arguments that are indexed from the current cell, by position. The first gives the shape. */
function relativeArrays(
  args: readonly unknown[],
  { standardIndexing = [], neighborhood }: NeighborhoodOptions,
): Map<number, Tensor> {
  const isArray = (arg: unknown): arg is Traced => arg instanceof Traced && arg.shape.length > 0;
  const odd = standardIndexing.find((k) => !isArray(args[k]));
  if (odd !== undefined) {
    throw new RangeError(
      `standardIndexing names position ${odd}, but the argument there is ${describe(args[odd])}, not an array.`,
    );
  }
  if (!isArray(args[0]) || standardIndexing.includes(0)) {
    throw new TypeError(
      "A stencil's first argument must be an array that is indexed relatively: it gives the result's shape.",
    );
  }
  const { shape } = args[0];
  if (neighborhood && neighborhood.length !== shape.length) {
    throw new RangeError(
      `The neighborhood has ${neighborhood.length} axes, but the array has shape ${formatShape(shape)}.`,
    );
  }
  const arrays = new Map<number, Tensor>();
  args.forEach((arg, k) => {
    if (!isArray(arg) || standardIndexing.includes(k)) return;
    if (
      arg.shape.length !== shape.length ||
      shape.some((extent, axis) => arg.shape[axis] < extent)
    ) {
      throw new RangeError(
        `Argument ${k + 1} has shape ${formatShape(arg.shape)}, which does not cover the first one's ${formatShape(shape)}. To index it absolutely, list it in standardIndexing.`,
      );
    }
    arrays.set(k, new Tensor({ shape: arg.shape, nodes: arg.nodes }));
  });
  return arrays;
}
