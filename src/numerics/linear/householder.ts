/** The QR factorization, by Householder's reflections. */
import { abs, sqrt } from "../../lang/math.js";
import { iif, sub } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Num, Value } from "../../lang/value.js";
import {
  alongColumns,
  asColumn,
  bandsAs,
  compact,
  identityAs,
  outer,
  partOf,
  positionsAs,
  steps,
  upperTriangle,
} from "../dense.js";
import { withRule } from "../rules.js";
import { inverseOf } from "./elimination.js";

export type Factors = Record<"q" | "r", Tensor>;

/** The factors, with no rule for derivatives. What is not used of them costs nothing. */
export function householder(matrix: Tensor): Factors {
  const a = compact(matrix);
  const [height, width] = a.shape;
  const count = Math.min(height, width);
  const rows = positionsAs(a, height);
  const reduction = steps(count, a, (rest, k) => {
    const { normal, weight } = mirrorFor(partOf(rest.T, k), rows, k);
    return { next: reflected(rest, normal, weight), keep: [normal, weight] };
  });
  const [normals, weights] = reduction.kept;
  const q = steps(count, identityAs(a, [height, count]), (product, step) => {
    const k = sub(count - 1, step);
    return { next: reflected(product, partOf(normals, k), weights.at(k)), keep: [] };
  }).last;
  const r = reduction.last.slice([0, count]);
  // With no negative number on the diagonal, the factors are unique, and smooth in the matrix.
  const signs = iif(r.diagonal().lt(0), -1, 1);
  return { q: q.mul(signs), r: upperTriangle(r.mul(asColumn(signs))) };
}

/** The reflection that leaves nothing below row k of a column, and does not touch what is above. */
function mirrorFor(column: Tensor, rows: Tensor, k: Num): { normal: Tensor; weight: Value } {
  const largest = iif(rows.ge(k), abs(column), 0).max();
  const isZero = largest.eq(0);
  const x = iif(rows.ge(k), column.div(iif(isZero, 1, largest)), 0);
  const length = sqrt(x.mul(x).sum());
  const signed = iif(x.at(k).lt(0), length.neg(), length);
  const head = x.at(k).add(signed);
  return { normal: iif(rows.eq(k), head, x), weight: iif(isZero, 0, signed.mul(head).pow(-1)) };
}

function reflected(a: Tensor, normal: Tensor, weight: Value): Tensor {
  return a.sub(outer(normal, alongColumns(a.mul(asColumn(normal))).mul(weight)));
}

export function qrOf(a: Tensor): Factors {
  return withRule(compact(a), householder, (_, { q, r }, change) => {
    const square = [0, r.shape[0]] as const;
    const triangle = upperTriangle(r);
    const moved = change.slice(null, square).matmul(inverseOf(triangle.slice(null, square)));
    const inside = q.T.matmul(moved);
    const below = iif(bandsAs(inside).lt(0), inside, 0);
    const turn = below.sub(below.T);
    return {
      q: q.matmul(turn.sub(inside)).add(moved),
      r: upperTriangle(q.T.matmul(change).sub(turn.matmul(triangle))),
    };
  });
}
