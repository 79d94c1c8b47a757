/** Builds a Jacobian matrix in the way that takes the fewest sweeps. */
import type { Coordinates } from "../autodiff/coordinates.js";
import { layeredJacobian } from "../autodiff/jacobians/layered.js";
import { sparseJacobian } from "../autodiff/jacobians/sparse.js";
import {
  activeBetween,
  countOf,
  layoutsOf,
  sweptInLoop,
  unitAt,
} from "../autodiff/jacobians/sweeps.js";
import { Slope } from "../autodiff/slope.js";
import { dense, withAxes } from "../graph/layout.js";
import { constant, type Node, sizeOf } from "../graph/node.js";
import { transpose, zerosLike } from "../graph/structures.js";
import { assembled, checkedShape, type Storage, storageOf, viewed } from "./tensor-storage.js";

/** Each sweep through whole arrays adds its own code to the program, so more are made in a loop. */
const MOST_ARRAY_SWEEPS = 32;
/** Up to this many entries, a Jacobian of scalar code has a node for each, and its zeros fold away. */
const MOST_UNROLLED_ENTRIES = 2 ** 17;

/** The m × n matrix of the derivatives of the elements of `outputs` in those of the inputs. */
export function jacobianOf(outputs: readonly Node[], coordinates: Coordinates): Storage {
  const { inputs } = coordinates;
  const shape = checkedShape([countOf(outputs), countOf(inputs)]);
  const [rows, columns] = shape;
  const whole = Math.min(rows, columns) > MOST_ARRAY_SWEEPS && asWhole(outputs, coordinates);
  if (whole) return storageOf(whole);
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

/** A large Jacobian as one array, unless it is better unrolled. */
function asWhole(outputs: readonly Node[], coordinates: Coordinates): Node | undefined {
  const { inputs } = coordinates;
  const [rows, columns] = [outputs, inputs].map(countOf);
  const active = activeBetween(outputs, coordinates);
  const crossesArrays = [outputs, inputs, active.nodes].some((nodes) => nodes.some((x) => x.shape));
  if (!crossesArrays && rows * columns <= MOST_UNROLLED_ENTRIES) return undefined;
  const sparse = sparseJacobian(outputs, coordinates, crossesArrays);
  if (sparse || !crossesArrays) return sparse;
  const layered = layeredJacobian(outputs, coordinates, active);
  if (layered) return layered;
  return rows <= columns
    ? sweptInLoop(outputs, coordinates, "reverse", rows, (row) => unitAt(row, rows))
    : transpose(sweptInLoop(outputs, coordinates, "forward", columns, (k) => unitAt(k, columns)));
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
  return assembled(shape, nodes.map(storageOf), layoutsOf(nodes));
}
