/**
 * Solutions, inverses and Cholesky factors of tensors. With its pivots chosen, elimination is a
 * smooth formula, so the unrolled form is differentiated as it stands. The loops have rules, since
 * going back through them would keep the matrix of every step.
 */
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { eye } from "../../lang/tensors.js";
import { asWhole, bandsAs, compact, identityAs, isSmall } from "../dense.js";
import { withRule } from "../rules.js";
import { choleskyBlocked, solveBlocked } from "./blocked.js";
import { choleskyUnrolled, solveUnrolled } from "./unrolled.js";

/** Up to this many elements, the right side of a small matrix is unrolled with it. */
const LARGEST_UNROLLED_SIDE = 1024;

/** The x with a · x = b, for a matrix b. */
export function solutionOf(a: Tensor, b: Tensor): Tensor {
  if (b.size === 0) return b;
  if (isSmall(a.shape) && b.size <= LARGEST_UNROLLED_SIDE) return solveUnrolled(a, b);
  return solutionInLoops(a, b);
}

export function solutionInLoops(a: Tensor, b: Tensor): Tensor {
  return withRule(
    { a: asWhole(a), b: asWhole(b) },
    ({ a, b }) => solveBlocked(a, b),
    ({ a }, x, change) => inverseInLoops(a).matmul(change.b.sub(change.a.matmul(x))),
    ({ a, b }) => solveUnrolled(a, b),
  );
}

export function inverseOf(a: Tensor): Tensor {
  return isSmall(a.shape) ? inverseUnrolled(a) : inverseInLoops(a);
}

const inverseUnrolled = (a: Tensor): Tensor => solveUnrolled(a, eye(a.shape[0]));

export function inverseInLoops(a: Tensor): Tensor {
  return withRule(
    asWhole(a),
    (a) => solveBlocked(a, identityAs(a)),
    (_, inverse, change) => inverse.matmul(change).matmul(inverse).neg(),
    inverseUnrolled,
  );
}

export function choleskyOf(a: Tensor): Tensor {
  if (isSmall(a.shape)) return choleskyUnrolled(a);
  return withRule(compact(a), choleskyBlocked, changeOfFactor, choleskyUnrolled);
}

function changeOfFactor(a: Tensor, factor: Tensor, change: Tensor): Tensor {
  const bands = bandsAs(a);
  const inverse = inverseOf(factor);
  const both = inverse.matmul(iif(bands.le(0), change, change.T)).matmul(inverse.T);
  const half = iif(bands.lt(0), both, iif(bands.eq(0), both.mul(0.5), 0));
  return factor.matmul(half);
}
