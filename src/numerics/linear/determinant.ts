/** The determinant, with derivatives that are right at singular matrices too. */
import { stopGradient } from "../../lang/custom.js";
import { jvp } from "../../lang/derivatives.js";
import { abs } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Value } from "../../lang/value.js";
import {
  asColumn,
  asWhole,
  compact,
  identityAs,
  isSmall,
  outer,
  partOf,
  positionsAs,
  steps,
} from "../dense.js";
import { withRule } from "../rules.js";
import { determinantBlocked, signOf } from "./blocked.js";
import { inverseInLoops, solutionInLoops, solutionOf } from "./elimination.js";
import { determinantUnrolled, expandByMinors } from "./unrolled.js";

/** Up to this size a determinant is the schoolbook formula. */
const LARGEST_FORMULA = 3;
/** Beyond this size, the derivative of an unrolled elimination is more code than the loops are. */
const LARGEST_UNROLLED_CORNER = 4;

export function determinantOf(a: Tensor): Value {
  const matrix = compact(a);
  if (a.shape[0] <= LARGEST_FORMULA) return expandByMinors(matrix);
  const rule = (a: Tensor, _: Value, change: Tensor): Value => jvp(withSmallestLast, a, change);
  return withRule(matrix, productOfPivots, rule, withSmallestLast);
}

/** Accurate, but its derivatives divide by each pivot, and so fail at a singular matrix. */
function productOfPivots(a: Tensor): Value {
  return isSmall(a.shape) ? determinantUnrolled(a) : productInLoops(a);
}

function productInLoops(a: Tensor): Value {
  const rule = (a: Tensor, determinant: Value, change: Tensor): Value =>
    inverseInLoops(a).T.mul(change).sum().mul(determinant);
  return withRule(asWhole(a), determinantBlocked, rule, determinantUnrolled);
}

/**
 * The determinant again, in a form to differentiate. The rows and columns of the three smallest
 * pivots go last, where the schoolbook formula takes them without dividing. A k-th derivative
 * leaves out the k smallest pivots, so up to the third it loses nothing to cancellation.
 */
function withSmallestLast(a: Tensor): Value {
  const { rows, columns } = completePivots(asWhole(stopGradient(a)));
  const sorted = asWhole(a).take(rows).take(columns, 1);
  const head = [0, -LARGEST_FORMULA] as const;
  const tail = [-LARGEST_FORMULA] as const;
  const corner = sorted.slice(head, head);
  const [product, solution] =
    corner.shape[0] > LARGEST_UNROLLED_CORNER
      ? [productInLoops, solutionInLoops]
      : [determinantUnrolled, solutionOf];
  const isFlat = product(stopGradient(corner)).eq(0);
  const regular = iif(isFlat, identityAs(corner), corner);
  const taken = sorted.slice(tail, head).matmul(solution(regular, sorted.slice(head, tail)));
  const rest = expandByMinors(sorted.slice(tail, tail).sub(taken));
  const determinant = product(regular).mul(rest).mul(signOf(rows)).mul(signOf(columns));
  return iif(isFlat, flatToThirdOrder(a.sum()), determinant);
}

/** With four zero pivots, three derivatives vanish. The fourth is unknown, so here it is infinite. */
function flatToThirdOrder(x: Value): Value {
  return x.sub(stopGradient(x)).pow(LARGEST_FORMULA + 0.5);
}

/** The rows and columns of the pivots, when each is the largest entry that is left. */
function completePivots(a: Tensor): { rows: Tensor; columns: Tensor } {
  const [size] = a.shape;
  const positions = positionsAs(a, size);
  const start = { rest: a, sizes: abs(a) };
  const { kept } = steps(size, start, ({ rest, sizes }) => {
    const row = sizes.max(1).argmax().toFloat();
    const column = partOf(sizes, row).argmax().toFloat();
    const top = partOf(rest, row);
    const pivot = top.at(column);
    const next = rest.sub(outer(partOf(rest.T, column), top.div(iif(pivot.eq(0), 1, pivot))));
    const unused = iif(asColumn(positions).eq(row), -1, iif(positions.eq(column), -1, abs(next)));
    return { next: { rest: next, sizes: iif(sizes.lt(0), -1, unused) }, keep: [row, column] };
  });
  return { rows: kept[0], columns: kept[1] };
}
