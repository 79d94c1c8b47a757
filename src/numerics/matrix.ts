/** Reads a matrix argument, whether it is a tensor or an array of rows. */
import type { Node } from "../graph/node.js";
import { asFloat } from "../lang/scalar.js";
import { Tensor } from "../lang/tensor.js";
import { unrolled } from "../lang/tensor-storage.js";
import { tensor } from "../lang/tensors.js";
import { describe } from "../lang/traced.js";
import type { VectorLike } from "../lang/vector.js";

/** A tensor with two axes, or an array of rows. */
export type MatrixLike = Tensor | readonly VectorLike[];

/** A matrix with at least one entry, as a tensor. */
export function tensorOf(matrix: unknown): Tensor {
  if (isMatrix(matrix)) {
    const result = matrix instanceof Tensor ? matrix : fromRows(matrix as VectorLike[]);
    if (result.rank === 2 && result.size > 0) return result;
  }
  throw new TypeError(
    `Expected a matrix (a tensor with two axes, or an array of rows) with at least one entry, but got ${describe(matrix)}.`,
  );
}

function fromRows(given: readonly (VectorLike | Tensor)[]): Tensor {
  const rows = given.map((row) => (row instanceof Tensor ? row.toArray() : row));
  const odd = rows.findIndex((row) => row?.length !== rows[0].length);
  if (odd < 0) return tensor(rows);
  throw new RangeError(
    `The rows of a matrix must have one length, but row 0 has ${rows[0].length} elements ` +
      `and row ${odd} has ${rows[odd]?.length ?? "none"}.`,
  );
}

/** The entries as floats, in fresh arrays that the caller may change. */
export function rowsOf(matrix: unknown): Node[][] {
  const { storage, shape } = tensorOf(matrix);
  const nodes = unrolled(storage).map((node) => asFloat(node));
  return Array.from({ length: shape[0] }, (_, i) => nodes.slice(i * shape[1], (i + 1) * shape[1]));
}

export function isMatrix(given: unknown): boolean {
  if (given instanceof Tensor) return given.shape.length === 2;
  if (!Array.isArray(given)) return false;
  const first: unknown = given[0];
  if (first instanceof Tensor) return first.rank === 1;
  return typeof first === "object" && (first as unknown[] | null)?.length !== undefined;
}
