/**
 * Elimination on large matrices, as loops. A block of columns is worked on alone, and one pass then
 * brings the columns to its right up to date, in place. So a matrix is kept by its columns: here
 * `columns[j]` is column j, padded with zeros to whole blocks.
 */
import { makeMap } from "../../graph/bodies.js";
import { constant, type Node } from "../../graph/node.js";
import { accumulate, aliasOf, rowWindow, view } from "../../graph/structures.js";
import { loop, loopWhile } from "../../lang/loops.js";
import { abs, sqrt } from "../../lang/math.js";
import { iif, sub } from "../../lang/operators.js";
import * as scalar from "../../lang/scalar.js";
import { Tensor } from "../../lang/tensor.js";
import { storageOf, stretched, wholeOf } from "../../lang/tensor-storage.js";
import type { Int, Num, Value } from "../../lang/value.js";
import {
  alongColumns,
  asColumn,
  asWhole,
  bandsAs,
  outer,
  positionsAs,
  steps,
  zerosAs,
} from "../dense.js";

/** How many columns make a block: a multiple of every vector width in f64. */
const BLOCK = 8;
const IN_BLOCK = [...Array(BLOCK).keys()];

const blocksIn = (count: number): number => Math.ceil(count / BLOCK);

/** As `partOf`, for a counter inside its loop or an `argmax`: being in range, it needs no code to clamp it. */
function partAt(t: Tensor, position: Num): Tensor {
  return new Tensor(storageOf(view(t.nodes[0], rowWindow(t.shape), [(position as Int).node])));
}

/** The columns of these matrices, one after the other, with the shape [blocks, BLOCK, rows]. */
function columnsOf(parts: readonly Tensor[]): Tensor {
  const height = BLOCK * blocksIn(parts[0].shape[0]);
  const width = parts.reduce((sum, part) => sum + part.shape[1], 0);
  let columns = constant(0, "float", [blocksIn(width), BLOCK, height]);
  let offset = 0;
  for (const { T: part } of parts) {
    const window = { shape: part.shape, strides: [height, 1], offset };
    columns = accumulate(columns, wholeOf(part.storage), window, [], "set");
    offset += part.shape[0] * height;
  }
  return new Tensor(storageOf(columns));
}

/** From each column j of the blocks from `first` on, takes the sum of weights[k][j] · factors[k]. */
function subtractFrom(
  columns: Tensor,
  first: Num,
  weights: readonly Tensor[],
  factors: Tensor,
): Tensor {
  const [blocks, ...shape] = columns.shape;
  const update = (now: Tensor, block: Int): Tensor => {
    const own = weights.map((row) => asColumn(partAt(row.reshape(blocks, BLOCK), block)));
    const operands = [...own, ...factors].map((part: Tensor) => stretched(part.storage, shape));
    const [terms] = makeMap(shape, operands, (elements) => {
      const products = IN_BLOCK.map((k) => scalar.mul(elements[k], elements[BLOCK + k]));
      return [scalar.neg(products.reduce((sum, product) => scalar.add(sum, product)))];
    });
    return now.withNodes([accumulate(now.nodes[0], terms, rowWindow(now.shape), [block.node])]);
  };
  return loopWhile(
    { columns, block: first as Int },
    ({ block }) => block.lt(blocks),
    ({ columns, block }) => ({ columns: update(columns, block), block: block.add(1) }),
    { maxSteps: blocks },
  ).value.columns;
}

interface Elimination {
  /** No row has moved. Row `order[k]` holds row k of the triangle, to the right of column k. */
  readonly columns: Tensor;
  readonly order: Tensor;
  readonly pivots: Tensor;
}

/** Gaussian elimination with partial pivoting of the first matrix, which takes the others along. */
function eliminate(parts: readonly Tensor[]): Elimination {
  const [size] = parts[0].shape;
  const columns = columnsOf(parts);
  const start = { columns, free: zerosAs(columns, [columns.shape[2]]).add(1) };
  const { last, kept } = steps(blocksIn(size), start, ({ columns, free }, block) => {
    const { factors, order, pivots, free: left } = eliminateBlock(partAt(columns, block), free);
    const next = subtractFrom(columns, block, pivotRows(columns, factors, order), factors);
    return { next: { columns: next, free: left }, keep: [order, pivots] };
  });
  // Steps beyond the last column found only rows of padding, and changed nothing.
  const [order, pivots] = kept.map((blocks) => blocks.flatten().slice([0, size]));
  return { columns: last.columns.reshape(-1, columns.shape[2]), order, pivots };
}

/** `free` is 1 for each row that has not been a pivot's yet, and else 0. */
function eliminateBlock(
  columns: Tensor,
  free: Tensor,
): Record<"factors" | "order" | "pivots" | "free", Tensor> {
  const { last, kept } = steps(BLOCK, { columns, free }, (now, k) => {
    const column = partAt(now.columns, k);
    const row = largestFree(column, now.free);
    const pivot = partAt(column, row).at();
    const free = now.free.with(row, 0);
    const factors = iif(free.eq(1), column.div(iif(pivot.eq(0), 1, pivot)), 0);
    const columns = now.columns.sub(outer(partAt(now.columns.T, row), factors));
    return { next: { columns, free }, keep: [factors, row, pivot] };
  });
  const [factors, order, pivots] = kept;
  return { factors, order, pivots, free: last.free };
}

/** Vector lanes find the largest of every eighth entry, which leaves few to go through one by one. */
function largestFree(column: Tensor, free: Tensor): Int {
  const [entries, marks] = [column, free].map((part) => part.reshape(-1, BLOCK));
  const scores = iif(marks.eq(1), abs(entries), -1);
  const lane = alongColumns(scores, "max").argmax();
  return partAt(scores.T, lane).argmax().mul(BLOCK).add(lane);
}

/** The rows of a block's pivots, each as it is when its turn comes. */
function pivotRows(columns: Tensor, factors: Tensor, order: Tensor): Tensor[] {
  const rows = columns.reshape(-1, columns.shape[2]).T;
  const places = IN_BLOCK.map((k) => order.at(k));
  const own = places.map((place) => partAt(factors.T, place));
  const given = places.map((place) => partAt(rows, place).nodes[0]);
  const results = makeMap([rows.shape[1]], given, (elements) => {
    const done: Node[] = [];
    elements.forEach((element, k) => {
      const less = (rest: Node, earlier: Node, i: number): Node =>
        scalar.sub(rest, scalar.mul(own[k].at(i).node, earlier));
      done.push(done.reduce(less, element));
    });
    // Left as it is, the first row would stay a view of what is about to change.
    return done.with(0, aliasOf(done[0]));
  });
  return results.map((node) => new Tensor(storageOf(node)));
}

export function solveBlocked(a: Tensor, b: Tensor): Tensor {
  const [size, count] = b.shape;
  const { columns, order, pivots } = eliminate([asWhole(a), asWhole(b)]);
  const backward = steps(size, columns.slice([size, size + count]), (sides, step) => {
    const k = sub(size - 1, step);
    const x = partAt(sides.T, partAt(order, k).at()).div(partAt(pivots, k).at());
    return { next: sides.sub(outer(x, partAt(columns, k))), keep: [x] };
  });
  return backward.kept[0].slice([null, null, -1]);
}

export function determinantBlocked(a: Tensor): Value {
  const { order, pivots } = eliminate([a]);
  return loop(pivots.size, signOf(order), (product, k) => product.mul(pivots.at(k)));
}

/** 1 or −1, as a permutation has an even or an odd number of pairs out of order. */
export function signOf(order: Tensor): Value {
  const places = order.map((place) => place.toFloat());
  const positions = positionsAs(order, order.size);
  const isEarlier = positions.lt(asColumn(positions));
  const pairs = iif(isEarlier, iif(places.gt(asColumn(places)), 1, 0), 0).sum();
  return iif(pairs.toInt().and(1).eq(0), 1, -1);
}

export function choleskyBlocked(a: Tensor): Tensor {
  const [size] = a.shape;
  const start = columnsOf([a]);
  const [blocks, , height] = start.shape;
  const rows = positionsAs(a, height);
  const { kept } = steps(blocks, start, (columns, block) => {
    const [factors] = steps(BLOCK, partAt(columns, block), (rest, step) => {
      const k = (block as Int).mul(BLOCK).add(step).toFloat();
      const column = partAt(rest, step);
      const root = sqrt(column.at(k));
      const factor = iif(rows.gt(k), column.div(root), iif(rows.eq(k), root, 0));
      const own = partAt(factor.reshape(blocks, BLOCK), block);
      return { next: rest.sub(outer(own, factor)), keep: [factor] };
    }).kept;
    return { next: subtractFrom(columns, block, [...factors], factors), keep: [factors] };
  });
  return iif(bandsAs(a).le(0), kept[0].reshape(height, height).slice([0, size], [0, size]).T, 0);
}
