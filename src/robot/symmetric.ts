/** Solves a symmetric positive definite system, with no pivoting and no square root. */
import { div, type Value, type Vector, vector } from "../lang/index.js";

/**
 * The x with A · x = b, given the lower triangle of A. The last unknown is eliminated first: that
 * way the zeros between the limbs of a tree's mass matrix stay zeros, and cost nothing.
 */
export function solveSymmetric(lower: readonly (readonly Value[])[], b: Vector): Vector {
  const rows = lower.map((row) => [...row]);
  const x = b.toArray();
  for (let k = rows.length - 1; k >= 0; k--) {
    const reciprocal = div(1, rows[k][k]);
    for (let i = k - 1; i >= 0; i--) {
      const factor = rows[k][i].mul(reciprocal);
      for (let j = 0; j <= i; j++) rows[i][j] = rows[i][j].sub(factor.mul(rows[k][j]));
      x[i] = x[i].sub(factor.mul(x[k]));
      rows[k][i] = factor;
    }
    x[k] = x[k].mul(reciprocal);
  }
  rows.forEach((row, k) => {
    for (let i = 0; i < k; i++) x[k] = x[k].sub(row[i].mul(x[i]));
  });
  return vector(x);
}
