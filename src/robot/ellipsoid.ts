/** The ellipsoid into which a 3 × n matrix turns the unit ball. */
import { atan2, cos, sin, type Vector, vector } from "../lang/index.js";
import { transposed } from "./kinematics.js";
import { X, Y, Z } from "./model/placement.js";

/** Jacobi's method converges quadratically, and three rows reach rounding error within five. */
const SWEEPS = 6;
const PAIRS = [[0, 1], [0, 2], [1, 2]]; // prettier-ignore

/**
 * Its three half axes, from the longest down. Rows are turned in pairs until they are square to
 * each other, which unlike an eigenproblem of A · Aᵀ keeps a vanishing axis accurate.
 */
export function halfAxesOf(matrix: readonly Vector[]): { radii: Vector; axes: Vector[] } {
  const [rows, directions] = [[...matrix], [X, Y, Z]];
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    for (const [i, j] of PAIRS) {
      const excess = rows[i].squaredMagnitude().sub(rows[j].squaredMagnitude());
      const angle = atan2(rows[i].dot(rows[j]).mul(2), excess).mul(0.5);
      const turn = vector([cos(angle), sin(angle)]);
      for (const list of [rows, directions]) {
        const pairs = transposed([list[i], list[j]], list[i].length);
        list[i] = vector(pairs.map((pair) => pair.dot(turn)));
        list[j] = vector(pairs.map((pair) => pair.dot([turn[1].neg(), turn[0]])));
      }
    }
  }
  const radii = vector(rows.map((row) => row.magnitude()));
  return { radii, axes: directions.map((direction, i) => direction.mul(radii[i])) };
}
