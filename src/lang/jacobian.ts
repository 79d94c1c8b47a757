/** Builds a Jacobian matrix by rows or by columns, whichever takes fewer sweeps. */
import { forwardFromParts, reverseToParts } from "../autodiff/parts.js";
import { dense, withAxes } from "../graph/layout.js";
import { constant, type Node, sizeOf } from "../graph/node.js";
import { accumulate, zerosLike } from "../graph/structures.js";
import { assembled, checkedShape, type Storage, storageOf, viewed } from "./tensor-storage.js";

/** Each sweep through whole arrays adds its own kernels to the program. */
const MAX_ARRAY_SWEEPS = 1024;

const countOf = (nodes: readonly Node[]): number =>
  nodes.reduce((n, { shape }) => n + sizeOf(shape), 0);

/** The m × n matrix of the derivatives of the elements of `outputs` in those of `inputs`. */
export function jacobianOf(outputs: readonly Node[], inputs: readonly Node[]): Storage {
  const shape = checkedShape([countOf(outputs), countOf(inputs)]);
  const [rows, columns] = shape;
  if (
    Math.min(rows, columns) > MAX_ARRAY_SWEEPS &&
    [...outputs, ...inputs].some((node) => node.shape)
  ) {
    throw new RangeError(
      `A ${rows} × ${columns} Jacobian of large tensors is too large: one side may have at most ${MAX_ARRAY_SWEEPS} elements. Use jvp() or vjp().`,
    );
  }
  if (rows <= columns) {
    const gradients = outputs.flatMap((output) =>
      unitsOf(output).map((unit) => reverseToParts([output], [unit], inputs)),
    );
    return fromRows(gradients, columns);
  }
  let direction = 0;
  const seeds = inputs.map((input) => new Map(unitsOf(input).map((unit) => [direction++, unit])));
  const tangents = forwardFromParts(outputs, inputs, seeds);
  const zeros = outputs.map(zerosLike);
  const slopes = Array.from({ length: columns }, (_, d) =>
    tangents.map((tangent, i) => tangent.get(d) ?? zeros[i]),
  );
  return viewed(fromRows(slopes, rows), withAxes(dense([columns, rows]), [1, 0]));
}

/** For each element of a node, something of its shape that is 1 there and 0 elsewhere. */
function unitsOf(node: Node): Node[] {
  if (!node.shape) return [constant(1)];
  return Array.from({ length: sizeOf(node.shape) }, (_, i) =>
    accumulate(zerosLike(node), constant(1), dense([], i)),
  );
}

function fromRows(rows: readonly (readonly Node[])[], length: number): Storage {
  const shape = [rows.length, length];
  const nodes = rows.flat();
  if (nodes.every((node) => !node.shape)) return { shape, nodes };
  let end = 0;
  const layouts = nodes.map((node) =>
    dense(node.shape ?? [], (end += sizeOf(node.shape)) - sizeOf(node.shape)),
  );
  return assembled(shape, nodes.map(storageOf), layouts);
}
