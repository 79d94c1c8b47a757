/** Linear algebra on small matrices, unrolled and without branches, so it differentiates to any order. */
import { constant, type Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { abs, add, div, eq, lt, mul, neg, or, select, sub, toNode } from "../lang/scalar.js";
import { Tensor } from "../lang/tensor.js";
import { tensor } from "../lang/tensors.js";
import { Traced } from "../lang/traced.js";
import { type Num, Value } from "../lang/value.js";
import { toVector, type Vector, type VectorLike } from "../lang/vector.js";
import { isMatrix, type MatrixLike, rowsOf } from "./matrix.js";
import { elementsFor, isPlain } from "./plain.js";

type Numbers = readonly number[] | readonly (readonly number[])[];

/** Tensors and vectors give the like, arrays give arrays, and numbers give numbers. */
type Form<Arguments, IfTraced, IfPlain, IfMixed> = [Arguments] extends [Numbers]
  ? IfPlain
  : [Extract<Arguments, Traced>] extends [never]
    ? IfMixed
    : IfTraced;
type MatrixResult<Arguments> = Form<Arguments, Tensor, number[][], Num[][]>;
type Solution<A, B> = B extends Tensor
  ? Tensor
  : B extends VectorLike
    ? Form<A | B, Vector, number[], Num[]>
    : MatrixResult<A | B>;

/** Elimination takes about 1.3·n³ operations, all of them traced. */
const LARGEST_MATRIX = 100;
/** Up to this size a determinant is the schoolbook formula. */
const LARGEST_FORMULA = 3;
/** Up to this size the n·2ⁿ operations of expansion by minors cost no more than elimination. */
const LARGEST_EXPANSION = 6;

/**
 * The x with `a · x = b`, for a square `a` and a vector or matrix `b`. Pivots are chosen anew at
 * every run. A singular matrix gives infinities or NaN.
 */
export function solve<A extends MatrixLike, B extends VectorLike | MatrixLike>(
  a: A,
  b: B,
): Solution<A, B> {
  const rows = squareRowsOf(a, "solve");
  const sides = isMatrix(b) ? rowsOf(b) : toVector(b).nodes.map((node) => [node]);
  if (sides.length !== rows.length) {
    throw new RangeError(
      `solve() got a ${rows.length} × ${rows.length} matrix, so the right side needs ` +
        `${rows.length} rows, but it has ${sides.length}.`,
    );
  }
  const x = solveRows(rows, sides);
  if (isMatrix(b)) return matrixFor([a, b], x) as never;
  const elements = elementsFor([a, b], x.flat());
  return (b instanceof Tensor ? tensor([...elements]) : elements) as never;
}

/** The inverse of a square matrix. To apply it to something, `solve` is cheaper and more accurate. */
export function inverse<A extends MatrixLike>(a: A): MatrixResult<A> {
  const rows = squareRowsOf(a, "inverse");
  const identity = rows.map((row, i) => row.map((_, j) => constant(i === j ? 1 : 0)));
  return matrixFor([a], solveRows(rows, identity)) as never;
}

/** The determinant of a square matrix. Up to 6 × 6, its gradient is right at singular matrices too. */
export function det<A extends MatrixLike>(a: A): Form<A, Value, number, Num> {
  const determinant = determinantOf(squareRowsOf(a, "det"));
  return (isPlain(a) ? determinant.constant : new Value(determinant)) as never;
}

/**
 * The lower triangular L with L · Lᵀ = a. Only the lower triangle of `a` is read. A matrix that is
 * not positive definite gives NaN.
 */
export function cholesky<A extends MatrixLike>(a: A): MatrixResult<A> {
  const rows = squareRowsOf(a, "cholesky");
  rows.forEach((row, i) => {
    for (let j = 0; j <= i; j++) {
      for (let k = 0; k < j; k++) row[j] = sub(row[j], mul(row[k], rows[j][k]));
      row[j] = j === i ? apply(Op.sqrt, row[j]) : div(row[j], rows[j][j]);
    }
    row.fill(constant(0), i + 1);
  });
  return matrixFor([a], rows) as never;
}

function solveRows(matrix: Node[][], sides: Node[][]): Node[][] {
  const size = matrix.length;
  const rows = matrix.map((row, i) => [...row, ...sides[i]]);
  for (let k = 0; k < size; k++) {
    raisePivot(rows, k);
    eliminateBelow(rows, k, rows[k][k]);
  }
  const x = rows.map((row) => row.slice(size));
  for (let i = size - 1; i >= 0; i--) {
    x[i] = x[i].map((rest, column) => {
      for (let k = i + 1; k < size; k++) rest = sub(rest, mul(rows[i][k], x[k][column]));
      return div(rest, rows[i][i]);
    });
  }
  return x;
}

/** Brings the largest entry of column k up to row k. Returns the condition of each exchange. */
function raisePivot(rows: Node[][], k: number): Node[] {
  const top = rows[k];
  return rows.slice(k + 1).map((row) => {
    const exchange = row[k].constant === 0 ? toNode(false) : lt(abs(top[k]), abs(row[k]));
    for (let j = k; j < row.length; j++) {
      [top[j], row[j]] = [select(exchange, row[j], top[j]), select(exchange, top[j], row[j])];
    }
    return exchange;
  });
}

function eliminateBelow(rows: Node[][], k: number, pivot: Node): void {
  for (const row of rows.slice(k + 1)) {
    if (row[k].constant === 0) continue;
    const factor = div(row[k], pivot);
    for (let j = k + 1; j < row.length; j++) row[j] = sub(row[j], mul(factor, rows[k][j]));
  }
}

function determinantOf(matrix: Node[][]): Node {
  if (matrix.length <= LARGEST_FORMULA) return expandByMinors(matrix);
  const rows = matrix.map((row) => [...row]);
  let product = constant(1);
  let stalled = toNode(false);
  for (let k = 0; k < rows.length; k++) {
    for (const exchange of raisePivot(rows, k)) product = select(exchange, neg(product), product);
    product = mul(product, rows[k][k]);
    const isZero = eq(rows[k][k], 0);
    stalled = or(stalled, isZero);
    eliminateBelow(rows, k, select(isZero, 1, rows[k][k]));
  }
  // Elimination is the more accurate, but a zero pivot gives it the wrong derivative.
  return rows.length > LARGEST_EXPANSION
    ? product
    : select(stalled, expandByMinors(matrix), product);
}

/** `minors[set]` is the determinant of the columns in a bit set, over as many of the last rows. */
function expandByMinors(rows: Node[][]): Node {
  const columns = rows.map((_, j) => j);
  const minors = [constant(1)];
  for (let set = 1; set < 2 ** rows.length; set++) {
    const members = columns.filter((j) => set & (1 << j));
    const row = rows[rows.length - members.length];
    minors[set] = members.reduce(
      (sum, j, place) => (place % 2 ? sub : add)(sum, mul(row[j], minors[set ^ (1 << j)])),
      constant(0),
    );
  }
  return minors.at(-1)!;
}

function squareRowsOf(matrix: unknown, caller: string): Node[][] {
  const height = matrix instanceof Tensor ? matrix.shape[0] : (matrix as unknown[])?.length;
  if (isMatrix(matrix) && height > LARGEST_MATRIX) {
    throw new RangeError(
      `${caller}() unrolls its work, so it takes at most ${LARGEST_MATRIX} rows, but got ${height}.`,
    );
  }
  const rows = rowsOf(matrix);
  if (rows.length === rows[0].length) return rows;
  throw new RangeError(`${caller}() needs a square matrix, but got ${height} × ${rows[0].length}.`);
}

function matrixFor(args: readonly unknown[], rows: Node[][]): Tensor | Num[][] {
  const plain = isPlain(args);
  const entries = rows.map((row) => row.map((node) => (plain ? node.constant! : new Value(node))));
  return args.some((argument) => argument instanceof Traced) ? tensor(entries) : entries;
}
