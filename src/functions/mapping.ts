/** Traces a scalar function across tensors, one element a lane. */
import { makeMap } from "../graph/bodies.js";
import { sizeOf } from "../graph/node.js";
import { nest } from "../lang/nested.js";
import { Tensor } from "../lang/tensor.js";
import { broadcastShape, filled, isWhole, storageOf, stretched } from "../lang/tensor-storage.js";
import { formatShape, type Traced } from "../lang/traced.js";
import { mapTree, nodesOf } from "../lang/tree.js";
import { Value } from "../lang/value.js";

/** Each traced part of `tree` becomes nested arrays of its shape, with `replace` for each element. */
function mapElements(tree: unknown, replace: () => unknown): unknown {
  return mapTree(tree, (leaf) => nest(leaf.shape, replace));
}

/** What `fn` returns for scalars, with a tensor in place of each scalar. Arguments broadcast. */
export function mapAcross(
  fn: (...elements: unknown[]) => unknown,
  args: readonly unknown[],
): unknown {
  const leaves: Traced[] = [];
  mapTree(args, (leaf) => leaves.push(leaf));
  if (leaves.every((leaf) => leaf.shape.length === 0)) {
    throw new TypeError("A function from vmap() needs at least one array among its arguments.");
  }
  const shape = broadcastShape(leaves.map((leaf) => leaf.shape));
  const isEmpty = sizeOf(shape) === 0;
  // With no elements there is nothing to compute, but the result's form is still needed.
  const operands = leaves.map((leaf) =>
    stretched(isEmpty && leaf.shape.length > 0 ? filled([], 0) : leaf, shape),
  );

  let result: unknown;
  const arrays = makeMap(shape, operands, (elements) => {
    let next = 0;
    result = fn(...(mapTree(args, () => new Value(elements[next++])) as unknown[]));
    mapTree(result, (leaf) => {
      if (!isWhole(leaf)) return;
      throw new RangeError(
        `The function must return scalars or small vectors, but it gave shape ${formatShape(leaf.shape)}. Take elements with at() or toVector().`,
      );
    });
    return nodesOf(result);
  });
  let next = 0;
  return mapElements(
    result,
    () => new Tensor(isEmpty ? filled(shape, 0) : storageOf(arrays[next++])),
  );
}
