/** Reads a matrix argument, whether it is a tensor or an array of rows. */
import type { Node } from "../graph/node.js";
import { asFloat } from "../lang/scalar.js";
import { Tensor } from "../lang/tensor.js";
import { describe } from "../lang/traced.js";
import { toVector, type VectorLike } from "../lang/vector.js";

/** A tensor with two axes, or an array of rows. */
export type MatrixLike = Tensor | readonly VectorLike[];

/** The entries as floats, in fresh arrays that the caller may change. */
export function rowsOf(matrix: unknown): Node[][] {
  const given: unknown = matrix instanceof Tensor ? matrix.toArray() : matrix;
  if (!isMatrix(matrix) || !Array.isArray(given) || given.length === 0) {
    throw new TypeError(
      `Expected a matrix (a tensor with two axes, or an array of rows), but got ${describe(matrix)}.`,
    );
  }
  const rows = given.map((row) => toVector(row).nodes.map(asFloat));
  const odd = rows.findIndex((row) => row.length !== rows[0].length);
  if (odd < 0) return rows;
  throw new RangeError(
    `The rows of a matrix must have one length, but row 0 has ${rows[0].length} elements ` +
      `and row ${odd} has ${rows[odd].length}.`,
  );
}

export function isMatrix(given: unknown): boolean {
  if (given instanceof Tensor) return given.shape.length === 2;
  return Array.isArray(given) && typeof given[0] === "object" && given[0]?.length !== undefined;
}
