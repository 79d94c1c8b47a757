/** Matrices for tests: random, with given singular values, and as inputs of either form. */
import { tensor, variable } from "../../src/index.js";
import { listOf, randomList } from "../support/numbers.js";

export const randomMatrix = (random, rows, columns = rows) =>
  listOf(rows, () => randomList(random, columns));

export const transposed = (a) => a[0].map((_, j) => a.map((row) => row[j]));

export const product = (a, b) =>
  a.map((row) => b[0].map((_, j) => row.reduce((sum, x, k) => sum + x * b[k][j], 0)));

export const identity = (size) => listOf(size, (i) => listOf(size, (j) => +(i === j)));

export const scaled = (a, factor) => a.map((row) => row.map((x) => x * factor));

/** A product of three reflections. */
export function orthogonal(random, size) {
  return listOf(3, () => {
    const v = randomList(random, size);
    return identity(size).map((row, i) =>
      row.map((x, j) => x - (2 * v[i] * v[j]) / Math.hypot(...v) ** 2),
    );
  }).reduce(product);
}

export function withSingularValues(random, rows, columns, values) {
  const middle = listOf(rows, (i) => listOf(columns, (j) => (i === j ? values[i] : 0)));
  return [orthogonal(random, rows), middle, orthogonal(random, columns)].reduce(product);
}

export function withEigenvalues(random, values) {
  const q = orthogonal(random, values.length);
  return product(
    q.map((row) => row.map((x, j) => x * values[j])),
    transposed(q),
  );
}

/** A small matrix as variables, and a large one as a typed array. */
export function input(a) {
  const numbers = a.flat();
  const shape = Array.isArray(a[0]) ? [a.length, a[0].length] : [a.length];
  return numbers.length > 144 ? tensor(Float64Array.from(numbers), shape) : tensor(variable(a));
}
