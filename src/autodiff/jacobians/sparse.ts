/** A sparse Jacobian, from one forward sweep for each colour of its columns. */
import { makeCountedLoop, pointwise } from "../../graph/bodies.js";
import { dense } from "../../graph/layout.js";
import { constant, type Node, type Shape, variableNode } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { apply } from "../../graph/simplify.js";
import { accumulate, rowWindow, stack, view } from "../../graph/structures.js";
import type { Coordinates } from "../coordinates.js";
import { Slope } from "../slope.js";
import { type Coloring, coloringOf } from "./coloring.js";
import { type Sparsity, sparsityOf } from "./sparsity.js";
import { countOf, sweptInLoop, unitAt } from "./sweeps.js";

/** A full row would give every column a colour of its own, so a few get a reverse sweep each instead. */
const MOST_FULL_ROWS = 16;

/** Undefined unless the graph shows that at most half of the sweeps are needed. */
export function sparseJacobian(
  outputs: readonly Node[],
  coordinates: Coordinates,
  crossesArrays: boolean,
): Node | undefined {
  const [rows, columns] = [outputs, coordinates.inputs].map(countOf);
  const sparsity = sparsityOf(outputs, coordinates.inputs);
  const full = [...sparsity.keys()].filter((row) => !sparsity[row]);
  const coloring = full.length <= MOST_FULL_ROWS ? coloringOf(sparsity, columns) : undefined;
  if (!coloring || 2 * (coloring.count + full.length) > Math.min(rows, columns)) return undefined;

  const sums = (crossesArrays ? sumsInLoop : sumsAtOnce)(outputs, coordinates, coloring);
  const matrix = scattered(sums, sparsity, coloring);
  if (full.length === 0) return matrix;
  const positions = tableOf(full, [full.length]);
  const swept = sweptInLoop(outputs, coordinates, "reverse", full.length, (step) =>
    unitAt(apply(Op.toint, partOf(positions, step)), rows),
  );
  return full.reduce((rest, row, k) => {
    const entries = view(swept, dense([columns], k * columns));
    return accumulate(rest, entries, dense([columns], row * columns), [], "set");
  }, matrix);
}

/** For each colour, the sum of its columns. In scalar code, the zeros of the seeds fold away. */
function sumsAtOnce(
  outputs: readonly Node[],
  coordinates: Coordinates,
  { count, colors }: Coloring,
): Node {
  const [zero, one] = [constant(0), new Slope(constant(1))];
  const seeds = Array.from(colors, (color) => new Map([[color, one]]));
  const tangents = coordinates.forward(outputs, seeds);
  const sums = Array.from({ length: count }, (_, color) =>
    tangents.map((tangent) => tangent.get(color)?.unmarked ?? zero),
  );
  return stack([count, outputs.length], sums.flat());
}

function sumsInLoop(
  outputs: readonly Node[],
  coordinates: Coordinates,
  { count, colors }: Coloring,
): Node {
  const table = tableOf(colors, [colors.length]);
  const seedOf = (own: Node, color: Node): Node =>
    apply(Op.select, apply(Op.eq, own, color), constant(1), constant(-0));
  const seedFor = (color: Node): Slope =>
    new Slope(pointwise([table, apply(Op.tofloat, color)], seedOf), true);
  return sweptInLoop(outputs, coordinates, "forward", count, seedFor);
}

/** The matrix in which each element of the sums stands in the one column that it came from. */
function scattered(sums: Node, sparsity: Sparsity, { count, colors }: Coloring): Node {
  const rows = sparsity.length;
  const places = new Int32Array(count * rows).fill(-1);
  sparsity.forEach((own, row) =>
    own?.forEach((column) => (places[colors[column] * rows + row] = column)),
  );
  const table = tableOf(places, [count, rows]);
  const jumps = [
    { stride: rows, extent: count },
    { stride: 1, extent: rows },
  ];
  const [zero, zeros] = [constant(0), constant(0, "float", [colors.length])];
  const entriesOf = (row: Node): Node[] =>
    makeCountedLoop(count, [zeros], ([entries], color) => {
      const [place, sum] = [table, sums].map((all) =>
        view(all, { ...dense([]), jumps }, [color, row]),
      );
      // Where a row has no column of this colour, nothing is added to its first.
      const term = apply(Op.select, apply(Op.lt, place, zero), zero, sum);
      const column = apply(Op.toint, apply(Op.max, place, zero));
      return [accumulate(entries, term, rowWindow(zeros.shape!), [column])];
    });
  return makeCountedLoop(rows, [], (_, row) => entriesOf(row))[0];
}

/** Positions as data, which takes no code. Even f32 holds each of them exactly. */
function tableOf(positions: ArrayLike<number>, shape: Shape): Node {
  return variableNode({ initial: Float64Array.from(positions), isData: true }, "float", shape);
}

const partOf = (array: Node, position: Node): Node =>
  view(array, rowWindow(array.shape!), [position]);
