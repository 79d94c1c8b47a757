/** Builds a Jacobian matrix by rows or by columns, whichever takes fewer sweeps. */
import { Active } from "../autodiff/active.js";
import { type Coordinates, wholeBehind } from "../autodiff/coordinates.js";
import { Slope } from "../autodiff/slope.js";
import { makeCountedLoop } from "../graph/bodies.js";
import { dense, withAxes } from "../graph/layout.js";
import { constant, type Node, sizeOf } from "../graph/node.js";
import { rowWindow, zerosLike } from "../graph/structures.js";
import {
  assembled,
  checkedShape,
  type Storage,
  storageOf,
  viewed,
  wholeOf,
} from "./tensor-storage.js";

/** Each sweep through whole arrays adds its own code to the program, so more are made in a loop. */
const MOST_ARRAY_SWEEPS = 32;

const countOf = (nodes: readonly Node[]): number =>
  nodes.reduce((n, { shape }) => n + sizeOf(shape), 0);

/** The m × n matrix of the derivatives of the elements of `outputs` in those of the inputs. */
export function jacobianOf(outputs: readonly Node[], coordinates: Coordinates): Storage {
  const { inputs } = coordinates;
  const shape = checkedShape([countOf(outputs), countOf(inputs)]);
  const [rows, columns] = shape;
  if (Math.min(rows, columns) > MOST_ARRAY_SWEEPS && crossesArrays(outputs, inputs))
    return inLoop(outputs, coordinates, rows, columns);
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

function crossesArrays(outputs: readonly Node[], inputs: readonly Node[]): boolean {
  const { nodes } = new Active(outputs, inputs.map(wholeBehind));
  return [...outputs, ...inputs, ...nodes].some((node) => node.shape);
}

/** One sweep is traced, from a unit vector that the loop moves on. */
function inLoop(
  outputs: readonly Node[],
  coordinates: Coordinates,
  rows: number,
  columns: number,
): Storage {
  const { inputs } = coordinates;
  const isBackward = rows <= columns;
  const [starts, ends] = isBackward ? [outputs, inputs] : [inputs, outputs];
  const [count, length] = isBackward ? [rows, columns] : [columns, rows];
  const [collected] = makeCountedLoop(count, [], (_, index) => {
    const like = constant(0, "float", [count]);
    const unit = new Slope(constant(1)).addedTo(undefined, like, rowWindow([count]), [index]);
    let end = 0;
    const seeds = starts.map(({ shape }) =>
      unit.viewed(dense(shape ?? [], (end += sizeOf(shape)) - sizeOf(shape))),
    );
    const slopes = isBackward
      ? coordinates.reverse(outputs, seeds)
      : coordinates
          .forward(
            outputs,
            seeds.map((seed) => new Map([[0, seed]])),
          )
          .map((tangent) => tangent.get(0));
    return [
      wholeOf(fromRows([slopes.map((slope, i) => slope?.unmarked ?? zerosLike(ends[i]))], length)),
    ];
  });
  return viewed(
    storageOf(collected),
    withAxes(dense([count, length]), isBackward ? [0, 1] : [1, 0]),
  );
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
