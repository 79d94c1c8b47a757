/**
 * Elimination on large matrices, as loops. A few columns at a time are worked on alone, and one
 * matrix product then brings the rest up to date, so most of the work runs at that product's speed.
 */
import { loop } from "../../lang/loops.js";
import { abs, sqrt } from "../../lang/math.js";
import { iif, sub } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { concat } from "../../lang/tensors.js";
import type { Value } from "../../lang/value.js";
import {
  asColumn,
  asWhole,
  bandsAs,
  outer,
  partOf,
  positionsAs,
  steps,
  zerosAs,
} from "../dense.js";

/** How many columns make a block: a multiple of every vector width. */
const widthFor = (size: number): number => (size < 256 ? 8 : 32);

/** The matrices side by side, and then zeros up to a multiple of `width` columns. */
function joined(parts: readonly Tensor[], width: number): Tensor {
  const columns = parts.reduce((sum, part) => sum + part.shape[1], 0);
  const padding = zerosAs(parts[0], [parts[0].shape[0], (width - (columns % width)) % width]);
  return concat([...parts, padding], 1);
}

/** Indexed by block, this gives the block's columns as rows. */
const blocksOf = (a: Tensor, width: number): Tensor =>
  a.reshape(a.shape[0], -1, width).transpose(1, 2, 0);

interface Elimination {
  /** No row has moved. Row `order[k]` holds row k of the triangle, to the right of column k. */
  readonly reduced: Tensor;
  readonly order: Tensor;
  readonly pivots: Tensor;
}

/** Gaussian elimination with partial pivoting of the first matrix, which takes the others along. */
function eliminate(parts: readonly Tensor[]): Elimination {
  const [size] = parts[0].shape;
  const width = widthFor(size);
  const start = { a: joined(parts, width), free: zerosAs(parts[0], [size]).add(1) };
  const { last, kept } = steps(Math.ceil(size / width), start, ({ a, free }, block) => {
    const panel = eliminatePanel(partOf(blocksOf(a, width), block), free);
    const tops = pivotRows(a, panel.factors, panel.order);
    return {
      next: { a: a.sub(panel.factors.T.matmul(tops)), free: panel.free },
      keep: [panel.order, panel.pivots],
    };
  });
  // Steps beyond the last column found no free row, and changed nothing.
  const [order, pivots] = kept.map((blocks) => blocks.flatten().slice([0, size]));
  return { reduced: last.a, order, pivots };
}

/** `free` is 1 for each row that has not been a pivot's yet, and else 0. */
function eliminatePanel(
  columns: Tensor,
  free: Tensor,
): Record<"factors" | "order" | "pivots" | "free", Tensor> {
  const rows = positionsAs(free, free.size);
  const { last, kept } = steps(columns.shape[0], { columns, free }, (now, k) => {
    const column = partOf(now.columns, k);
    const row = iif(now.free.eq(1), abs(column), -1).argmax();
    const pivot = column.at(row);
    const free = iif(rows.eq(row.toFloat()), 0, now.free);
    const factors = iif(free.eq(1), column.div(iif(pivot.eq(0), 1, pivot)), 0);
    const columns = now.columns.sub(outer(partOf(now.columns.T, row), factors));
    return { next: { columns, free }, keep: [factors, row, pivot] };
  });
  const [factors, order, pivots] = kept;
  return { factors, order, pivots, free: last.free };
}

/** The rows of a block's pivots, each as it is when its turn comes. */
function pivotRows(a: Tensor, factors: Tensor, order: Tensor): Tensor {
  const [rows, own] = [a.take(order), factors.take(order, 1)];
  return steps(order.size, rows, (rest, k) => {
    const row = partOf(rest, k);
    return { next: rest.sub(outer(partOf(own, k), row)), keep: [row] };
  }).kept[0];
}

export function solveBlocked(a: Tensor, b: Tensor): Tensor {
  const [size, count] = b.shape;
  const { reduced, order, pivots } = eliminate([asWhole(a), asWhole(b)]);
  const backward = steps(size, reduced.slice(null, [size, size + count]), (sides, step) => {
    const k = sub(size - 1, step);
    const x = partOf(sides, order.at(k)).div(pivots.at(k));
    return { next: sides.sub(outer(partOf(reduced.T, k), x)), keep: [x] };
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
  const width = widthFor(size);
  const rows = positionsAs(a, size);
  const { kept } = steps(Math.ceil(size / width), joined([a], width), (rest, block) => {
    const panel = steps(width, partOf(blocksOf(rest, width), block), (columns, step) => {
      const first = (block as Value).mul(width);
      const k = first.add(step).toFloat();
      const column = partOf(columns, step);
      const root = sqrt(column.at(k));
      const factors = iif(rows.gt(k), column.div(root), iif(rows.eq(k), root, 0));
      const own = factors.take(positionsAs(a, width).add(first.toFloat()));
      return { next: columns.sub(outer(own, factors)), keep: [factors] };
    });
    const [factors] = panel.kept;
    return { next: rest.sub(factors.T.matmul(joined([factors], width))), keep: [factors] };
  });
  return iif(bandsAs(a).le(0), kept[0].reshape(-1, size).slice([0, size]).T, 0);
}
