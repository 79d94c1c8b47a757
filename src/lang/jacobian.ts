/** Builds a Jacobian matrix by rows or by columns, whichever takes fewer sweeps. */
import type { Coordinates } from "../autodiff/coordinates.js";
import { Slope } from "../autodiff/slope.js";
import { dense, withAxes } from "../graph/layout.js";
import { constant, type Node, sizeOf } from "../graph/node.js";
import { zerosLike } from "../graph/structures.js";
import { assembled, checkedShape, type Storage, storageOf, viewed } from "./tensor-storage.js";

/** Each sweep through whole arrays adds its own array kernels to the program. */
const MAX_ARRAY_SWEEPS = 1024;

const countOf = (nodes: readonly Node[]): number =>
  nodes.reduce((n, { shape }) => n + sizeOf(shape), 0);

/** The m × n matrix of the derivatives of the elements of `outputs` in those of the inputs. */
export function jacobianOf(outputs: readonly Node[], coordinates: Coordinates): Storage {
  const { inputs } = coordinates;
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
    const zeros = inputs.map(zerosLike);
    const gradients = outputs.flatMap((output) =>
      unitsOf(output).map((unit) =>
        coordinates.reverse([output], [unit]).map((adjoint, i) => adjoint?.unmarked ?? zeros[i]),
      ),
    );
    return fromRows(gradients, columns);
  }
  let direction = 0;
  const seeds = inputs.map((input) => new Map(unitsOf(input).map((unit) => [direction++, unit])));
  const tangents = coordinates.forward(outputs, seeds);
  const zeros = outputs.map(zerosLike);
  const slopes = Array.from({ length: columns }, (_, d) =>
    tangents.map((tangent, i) => tangent.get(d)?.unmarked ?? zeros[i]),
  );
  return viewed(fromRows(slopes, rows), withAxes(dense([columns, rows]), [1, 0]));
}

/** For each element of a node, a slope that is 1 there and absent elsewhere. */
function unitsOf(node: Node): Slope[] {
  const one = new Slope(constant(1));
  if (!node.shape) return [one];
  return Array.from({ length: sizeOf(node.shape) }, (_, i) =>
    one.addedTo(undefined, node, dense([], i), []),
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
