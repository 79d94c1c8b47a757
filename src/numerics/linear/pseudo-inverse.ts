/** The pseudo-inverse, and least squares by it. Their derivatives are Golub and Pereyra's. */
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { asColumn, compact } from "../dense.js";
import { epsilon } from "../precision.js";
import { withRule } from "../rules.js";
import { singularParts } from "./spectral.js";

type Solved = Record<"inverse" | "x", Tensor>;

/** Singular values that are no more than rounding error count as zero. */
function factorsOf(a: Tensor): { left: Tensor; right: Tensor } {
  const { u, s, v } = singularParts(a);
  const cutoff = s
    .at(0)
    .mul(epsilon())
    .mul(Math.max(...a.shape));
  return { left: v, right: u.T.mul(asColumn(iif(s.le(cutoff), 0, s.pow(-1)))) };
}

export function pseudoInverseOf(a: Tensor): Tensor {
  const fromFactors = (a: Tensor): Tensor => {
    const { left, right } = factorsOf(a);
    return left.matmul(right);
  };
  return withRule(compact(a), fromFactors, changeOfInverse);
}

/** The shortest x that brings a · x nearest to the matrix b. */
export function leastSquaresOf(a: Tensor, b: Tensor): Tensor {
  if (b.size === 0) return b.reshape(a.shape[1], 0);
  // The inverse is there for the rule. Multiplying b by it would leave a larger residual.
  const solved = ({ a, b }: Record<"a" | "b", Tensor>): Solved => {
    const { left, right } = factorsOf(a);
    return { inverse: left.matmul(right), x: left.matmul(right.matmul(b)) };
  };
  return withRule({ a: compact(a), b: compact(b) }, solved, ({ a, b }, { inverse, x }, change) => {
    const tilt = inverse.T.matmul(change.a.T.matmul(b.sub(a.matmul(x))));
    const drift = change.a.T.matmul(inverse.T.matmul(x));
    const pull = change.b.sub(change.a.matmul(x)).add(tilt).sub(a.matmul(drift));
    return { inverse: changeOfInverse(a, inverse, change.a), x: inverse.matmul(pull).add(drift) };
  }).x;
}

/** The products are grouped so that none is square in the longer side. */
function changeOfInverse(a: Tensor, inverse: Tensor, change: Tensor): Tensor {
  if (a.shape[0] < a.shape[1]) return changeOfInverse(a.T, inverse.T, change.T).T;
  const outside = change.T.sub(change.T.matmul(a).matmul(inverse));
  const drift = change.T.matmul(inverse.T).matmul(inverse);
  return inverse
    .matmul(inverse.T)
    .matmul(outside)
    .sub(inverse.matmul(change).matmul(inverse))
    .add(drift.sub(inverse.matmul(a).matmul(drift)));
}
