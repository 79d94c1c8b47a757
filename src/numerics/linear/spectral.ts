/** Singular values, and the eigenvalues of a symmetric matrix. */
import { abs, maximum } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { isWhole } from "../../lang/tensor-storage.js";
import type { Value } from "../../lang/value.js";
import { asColumn, bandsAs, compact, positionsAs } from "../dense.js";
import { epsilon } from "../precision.js";
import { withRule } from "../rules.js";
import { householder } from "./householder.js";
import { perpendicular, scaleOf } from "./jacobi.js";

export type Singular = Record<"u" | "s" | "v", Tensor>;
export type Eigen = Record<"values" | "vectors", Tensor>;

/** The decomposition, with no rule for derivatives. */
export function singularParts(matrix: Tensor): Singular {
  const [height, width] = matrix.shape;
  if (height < width) return exchanged(singularParts(matrix.T));
  const scale = scaleOf(matrix);
  const a = compact(matrix.div(scale));
  // A triangle has the same singular values, and its columns are shorter to turn.
  const { v, lengths } = perpendicular(isWhole(a) && height > 2 * width ? householder(a).r : a);
  const order = sorter(lengths.neg());
  const sorted = v.matmul(order);
  // Dividing each column by its length would fail where that is 0, or only rounding error.
  return { u: householder(a.matmul(sorted)).q, s: lengths.matmul(order).mul(scale), v: sorted };
}

const exchanged = ({ u, s, v }: Singular): Singular => ({ u: v, s, v: u });

export function svdOf(a: Tensor): Singular {
  const [height, width] = a.shape;
  if (height < width) return exchanged(svdOf(a.T));
  return withRule(compact(a), singularParts, (_, { u, s, v }, change) => {
    const moved = change.matmul(v);
    const inside = u.T.matmul(moved);
    const noise = noiseIn(s);
    const together = inside
      .add(inside.T)
      .mul(overPairs(s.sub(asColumn(s)), noise))
      .mul(0.5);
    const apart = inside
      .sub(inside.T)
      .mul(overPairs(s.add(asColumn(s)), noise))
      .mul(0.5);
    const within = u.matmul(together.add(apart));
    const beyond = (): Tensor => moved.sub(u.matmul(inside)).mul(reciprocals(s, noise));
    return {
      u: height > width ? within.add(beyond()) : within,
      s: u.mul(moved).sum(0),
      v: v.matmul(together.sub(apart)),
    };
  });
}

export function eighOf(a: Tensor): Eigen {
  const symmetric = compact(a.mul(0.5).add(a.T.mul(0.5)));
  return withRule(symmetric, eigenParts, (_, { values, vectors }, change) => {
    const moved = change.matmul(vectors);
    const weights = overPairs(values.sub(asColumn(values)), noiseIn(values));
    return {
      values: vectors.mul(moved).sum(0),
      vectors: vectors.matmul(vectors.T.matmul(moved).mul(weights)),
    };
  });
}

/**
 * Where no eigenvalue is negative, the singular vectors are the eigenvectors. Gershgorin's discs
 * tell how much to add to the diagonal for that.
 */
function eigenParts(matrix: Tensor): Eigen {
  const scale = scaleOf(matrix);
  const a = matrix.div(scale);
  const isDiagonal = bandsAs(a).eq(0);
  const shift = maximum(iif(isDiagonal, a.neg(), abs(a)).sum(0).max(), 0);
  const { v } = perpendicular(iif(isDiagonal, a.add(shift), a));
  const values = v.mul(a.matmul(v)).sum(0).div(v.mul(v).sum(0));
  const order = sorter(values);
  return { values: values.matmul(order).mul(scale), vectors: v.matmul(order) };
}

/** The matrix that, as a factor on the right, puts columns in the rising order of their keys. */
function sorter(keys: Tensor): Tensor {
  const positions = positionsAs(keys, keys.size);
  const winsTies = iif(asColumn(positions).lt(positions), 1, 0);
  const isBefore = iif(asColumn(keys).eq(keys), winsTies, iif(asColumn(keys).lt(keys), 1, 0));
  return iif(asColumn(isBefore.sum(0)).eq(positions), 1, 0);
}

/** Values that differ by less than this may be equal. */
function noiseIn(values: Tensor): Value {
  return abs(values)
    .max()
    .mul(epsilon())
    .mul(8 * Math.sqrt(values.size));
}

/** NaN in place of one over rounding error: the vectors of a repeated value have no derivative. */
function reciprocals(gaps: Tensor, noise: Value): Tensor {
  return iif(abs(gaps).gt(noise), gaps, NaN).pow(-1);
}

function overPairs(gaps: Tensor, noise: Value): Tensor {
  return iif(bandsAs(gaps).eq(0), 0, reciprocals(gaps, noise));
}
