/**
 * The matrix exponential, by scaling and squaring. Every step is a polynomial, so it is
 * differentiated as it stands, at repeated eigenvalues like anywhere else.
 */
import { loop, loopWhile } from "../../lang/loops.js";
import { abs } from "../../lang/math.js";
import { iif, sub } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { asColumn, bandsAs, compact, nanUnless, zerosAs } from "../dense.js";

/** Up to this norm, these many terms of the series and of its derivative are exact in f64. */
const SERIES_NORM = 0.5;
const SERIES_TERMS = 15;
const MAX_SQUARINGS = { maxSteps: 64 };

/**
 * A matrix as `rest`, plus 0 or 1 in each place of the diagonal. An entry near 1 would round away
 * the small changes that squaring magnifies, and an entry near 0 must not be a difference from 1.
 */
type Split = { ones: Tensor; rest: Tensor };

export function exponentialOf(matrix: Tensor): Tensor {
  const a = compact(matrix);
  const norm = abs(a).sum(0).max();
  const scaling = loopWhile(
    1,
    (fraction) => fraction.mul(norm).gt(SERIES_NORM),
    (fraction) => fraction.mul(0.5),
    MAX_SQUARINGS,
  );
  const small = a.mul(scaling.value);
  const rest = loop(SERIES_TERMS, zerosAs(a, a.shape), (sum, step) =>
    small.add(small.matmul(sum)).mul(sub(SERIES_TERMS, step).pow(-1)),
  );
  const { value } = loopWhile(
    { ones: zerosAs(a, [a.shape[0]]).add(1), rest, fraction: scaling.value },
    ({ fraction }) => fraction.lt(1),
    (now) => ({ ...squared(now), fraction: now.fraction.mul(2) }),
    MAX_SQUARINGS,
  );
  const isSound = scaling.finished.and(norm.lt(Infinity));
  return plusDiagonal(value.rest, value.ones).mul(nanUnless(isSound));
}

function squared(before: Split): Split {
  const ones = iif(before.rest.diagonal().add(before.ones).lt(0.5), 0, before.ones);
  const rest = plusDiagonal(before.rest, before.ones.sub(ones));
  return { ones, rest: rest.matmul(rest).add(rest.mul(ones.add(asColumn(ones)))) };
}

const plusDiagonal = (a: Tensor, diagonal: Tensor): Tensor =>
  iif(bandsAs(a).eq(0), a.add(diagonal), a);
