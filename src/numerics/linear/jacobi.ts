/**
 * The one-sided Jacobi method: it turns pairs of columns until all are perpendicular. The columns
 * meet as in a round-robin tournament, so a round turns all its pairs at once.
 */
import { loopWhile } from "../../lang/loops.js";
import type { Slice } from "../../lang/indexing.js";
import { abs, sqrt } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { concat } from "../../lang/tensors.js";
import type { Value } from "../../lang/value.js";
import { alongColumns, compact, identityAs, irregularAs, nanUnless, zerosAs } from "../dense.js";
import { epsilon } from "../precision.js";

/** Convergence is quadratic, and takes about ten sweeps. */
const MAX_SWEEPS = 60;

/** The columns of a matrix. Column k of one half is paired with column k of the other. */
type Halves = { left: Tensor; right: Tensor };
type Tournament = { columns: Halves; turns: Halves; changes: Value };

/**
 * An orthogonal `v` such that the columns of a · v are perpendicular, and their lengths. The largest
 * entry of `a` must be near 1: see `scaleOf`. Both are NaN if an entry is not finite.
 */
export function perpendicular(matrix: Tensor): { v: Tensor; lengths: Tensor } {
  const a = compact(matrix);
  const [height, count] = a.shape;
  const rounding = epsilon();
  const limits = { cosine: rounding.mul(Math.sqrt(height)), square: rounding.pow(4) };
  const halves = { columns: halved(a), turns: halved(identityAs(a, [count, count])) };
  const rounds = 2 * halves.columns.left.shape[1] - 1;
  // After each sweep of all its rounds, every column is back in its own place.
  const { value, finished } = loopWhile(
    { ...halves, changes: 0, played: 0 },
    ({ changes, played }) => played.lt(rounds).or(changes.gt(0)),
    ({ played, changes, ...now }) => {
      const isNewSweep = played.eq(rounds);
      const next = round({ ...now, changes: iif(isNewSweep, 0, changes) }, limits);
      return { ...next, played: iif(isNewSweep, 1, played.add(1)) };
    },
    { maxSteps: MAX_SWEEPS * rounds },
  );
  const [columns, v] = [value.columns, value.turns].map(({ left, right }) =>
    concat([left, right], 1).slice(null, [0, count]),
  );
  const lengths = sqrt(columns.mul(columns).sum(0));
  const spoiler = nanUnless(finished.and(lengths.sum().lt(Infinity)));
  // Either sign would do. This choice keeps a vector from flipping as the matrix changes a little.
  const signs = iif(irregularAs(v, count).matmul(v).lt(0), spoiler.neg(), spoiler);
  return { v: v.mul(signs), lengths: lengths.mul(spoiler) };
}

/** What to divide a matrix by, so that its squares stay in range. An everyday one is left exact. */
export function scaleOf(a: Tensor): Value {
  const largest = abs(a).max();
  return iif(largest.eq(0).or(largest.gt(2 ** -8).and(largest.lt(2 ** 16))), 1, largest);
}

/** An odd column is paired with zeros, which never turn. */
function halved(a: Tensor): Halves {
  const [height, count] = a.shape;
  const half = Math.ceil(count / 2);
  const right = concat([a.slice(null, [half]), zerosAs(a, [height, count % 2])], 1);
  return { left: a.slice(null, [0, half]), right };
}

function round(now: Tournament, limits: { cosine: Value; square: Value }): Tournament {
  const { left, right } = now.columns;
  const [first, second, product] = [left.mul(left), right.mul(right), left.mul(right)].map(
    (terms) => alongColumns(terms),
  );
  // A column that is all rounding error would shrink at every sweep, and never be perpendicular.
  const isNegligible = iif(first.lt(second), first, second).lt(limits.square);
  const isOblique = abs(product).gt(sqrt(first).mul(sqrt(second)).mul(limits.cosine));
  const needed = iif(isNegligible, 0, iif(isOblique, 1, 0));
  const tangent = iif(needed.eq(1), second.sub(first).div(product.mul(2)).map(smallerTangent), 0);
  const cosine = sqrt(tangent.mul(tangent).add(1)).pow(-1);
  const sine = tangent.mul(cosine);
  return {
    columns: turnedAndMoved(now.columns, cosine, sine),
    turns: turnedAndMoved(now.turns, cosine, sine),
    changes: now.changes.add(needed.sum()),
  };
}

/** tan θ, with |θ| ≤ π/4, from cot 2θ. */
function smallerTangent(cotangent: Value): Value {
  const size = abs(cotangent);
  const root = iif(size.gt(2 ** 30), size, sqrt(size.mul(size).add(1)));
  return iif(cotangent.lt(0), -1, 1).div(size.add(root));
}

/** The first column stays, and the others move one place round the table. */
function turnedAndMoved({ left, right }: Halves, cosine: Tensor, sine: Tensor): Halves {
  // Each piece is turned on its own, so that it is computed right in its new place.
  const scaled = (half: Tensor, factors: Tensor, places: Slice): Tensor =>
    half.slice(null, places).mul(factors.slice(places));
  const fromLeft = (at: Slice): Tensor => scaled(left, cosine, at).sub(scaled(right, sine, at));
  const fromRight = (at: Slice): Tensor => scaled(right, cosine, at).add(scaled(left, sine, at));
  if (cosine.size === 1) return { left: fromLeft(null), right: fromRight(null) };
  return {
    left: concat([fromLeft([0, 1]), fromRight([0, 1]), fromLeft([1, -1])], 1),
    right: concat([fromRight([1]), fromLeft([-1])], 1),
  };
}
