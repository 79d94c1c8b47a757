/** Vectors, rotations, small matrices and filters. */
export { argsort, mean, median, sort } from "./filters.js";
export { cholesky, det, inverse, solve } from "./linear.js";
export type { MatrixLike } from "./matrix.js";
export { Quaternion, quaternion } from "./quaternion.js";
export { rungeKutta4 } from "./runge-kutta.js";
export { interp, linspace } from "./interpolation.js";
export { random } from "./random.js";
