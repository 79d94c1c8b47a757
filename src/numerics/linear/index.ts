/** Linear algebra, on tensors and on arrays of rows. */
import type { Tensor } from "../../lang/tensor.js";
import type { Num, Value } from "../../lang/value.js";
import type { VectorLike } from "../../lang/vector.js";
import { refuseExtra } from "../../lang/arguments.js";
import { asColumn } from "../dense.js";
import type { MatrixLike } from "../matrix.js";
import { determinantOf } from "./determinant.js";
import { choleskyOf, inverseOf, solutionOf } from "./elimination.js";
import { exponentialOf } from "./exponential.js";
import {
  checkedMatrix,
  checkedSide,
  checkedSquare,
  type Form,
  MatrixFunction,
  type MatrixResult,
  type Solution,
  type VectorResult,
} from "./forms.js";
import { qrOf } from "./householder.js";
import { leastSquaresOf, pseudoInverseOf } from "./pseudo-inverse.js";
import { eighOf, svdOf } from "./spectral.js";

/** A solver for a matrix on the right, as one that also takes a vector there. */
const orVector =
  (solver: (a: Tensor, b: Tensor) => Tensor) =>
  (a: Tensor, b: Tensor): Tensor =>
    b.rank === 1 ? solver(a, asColumn(b)).flatten() : solver(a, b);

const FOLDS = true;
const FUNCTIONS = {
  solve: new MatrixFunction(orVector(solutionOf), FOLDS),
  inverse: new MatrixFunction(inverseOf, FOLDS),
  det: new MatrixFunction(determinantOf, FOLDS),
  cholesky: new MatrixFunction(choleskyOf, FOLDS),
  qr: new MatrixFunction(qrOf),
  svd: new MatrixFunction(svdOf),
  eigh: new MatrixFunction(eighOf),
  lstsq: new MatrixFunction(orVector(leastSquaresOf)),
  pinv: new MatrixFunction(pseudoInverseOf),
  expm: new MatrixFunction(exponentialOf),
};

/**
 * The x with `a · x = b`, for a square `a` and a vector or matrix `b`. Pivots are chosen anew at
 * every run. A singular matrix gives infinities or NaN.
 */
export function solve<A extends MatrixLike, B extends VectorLike | MatrixLike>(
  a: A,
  b: B,
): Solution<A, B> {
  refuseExtra("solve(a, b)", arguments, 2);
  const matrix = checkedSquare(a, "solve");
  return FUNCTIONS.solve.call([a, b], [matrix, checkedSide(b, matrix, "solve")]);
}

/** The inverse of a square matrix. To apply it to something, `solve` is cheaper and more accurate. */
export function inverse<A extends MatrixLike>(a: A): MatrixResult<A> {
  refuseExtra("inverse(a)", arguments, 1);
  return FUNCTIONS.inverse.call([a], [checkedSquare(a, "inverse")]);
}

/** The determinant of a square matrix. Its derivatives are right at singular matrices too. */
export function det<A extends MatrixLike>(a: A): Form<A, Value, number, Num> {
  refuseExtra("det(a)", arguments, 1);
  return FUNCTIONS.det.call([a], [checkedSquare(a, "det")]);
}

/**
 * The lower triangular L with L · Lᵀ = a. Only the lower triangle of `a` is read. A matrix that is
 * not positive definite gives NaN.
 */
export function cholesky<A extends MatrixLike>(a: A): MatrixResult<A> {
  refuseExtra("cholesky(a)", arguments, 1);
  return FUNCTIONS.cholesky.call([a], [checkedSquare(a, "cholesky")]);
}

/**
 * The factors of a = q · r: `q` has orthonormal columns, as many as the shorter side of `a`, and
 * `r` is upper triangular, with no negative number on its diagonal.
 */
export function qr<A extends MatrixLike>(a: A): { q: MatrixResult<A>; r: MatrixResult<A> } {
  refuseExtra("qr(a)", arguments, 1);
  return FUNCTIONS.qr.call([a], [checkedMatrix(a, "qr")]);
}

/**
 * The singular value decomposition a = u · diagonal(s) · vᵀ. `s` falls from the largest value to
 * the smallest, and `u` and `v` have an orthonormal column for each.
 *
 * ```ts
 * const { s } = svd(jacobian(hand, angles));
 * s.at(-1); // 0 at a singularity
 * ```
 */
export function svd<A extends MatrixLike>(
  a: A,
): { u: MatrixResult<A>; s: VectorResult<A>; v: MatrixResult<A> } {
  refuseExtra("svd(a)", arguments, 1);
  return FUNCTIONS.svd.call([a], [checkedMatrix(a, "svd")]);
}

/**
 * The eigenvalues of a symmetric matrix, in rising order, and a unit eigenvector for each as the
 * columns of `vectors`. Of any other matrix it takes the symmetric part, (a + aᵀ) / 2.
 */
export function eigh<A extends MatrixLike>(
  a: A,
): { values: VectorResult<A>; vectors: MatrixResult<A> } {
  refuseExtra("eigh(a)", arguments, 1);
  return FUNCTIONS.eigh.call([a], [checkedSquare(a, "eigh")]);
}

/**
 * The x that brings `a · x` nearest to the vector or matrix `b`, for an `a` of any shape and rank.
 * If several do, it is the shortest.
 */
export function lstsq<A extends MatrixLike, B extends VectorLike | MatrixLike>(
  a: A,
  b: B,
): Solution<A, B> {
  refuseExtra("lstsq(a, b)", arguments, 2);
  const matrix = checkedMatrix(a, "lstsq");
  return FUNCTIONS.lstsq.call([a, b], [matrix, checkedSide(b, matrix, "lstsq")]);
}

/** The pseudo-inverse of a matrix of any shape and rank: `pinv(a) · b` is `lstsq(a, b)`. */
export function pinv<A extends MatrixLike>(a: A): MatrixResult<A> {
  refuseExtra("pinv(a)", arguments, 1);
  return FUNCTIONS.pinv.call([a], [checkedMatrix(a, "pinv")]);
}

/** The matrix exponential: `expm(a * t)` takes a solution of y′ = a · y forward by the time t. */
export function expm<A extends MatrixLike>(a: A): MatrixResult<A> {
  refuseExtra("expm(a)", arguments, 1);
  return FUNCTIONS.expm.call([a], [checkedSquare(a, "expm")]);
}
