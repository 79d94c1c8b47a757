/** Rotations, linear algebra, solvers, tables and filters. */
export { argsort, mean, median, sort } from "./filters.js";
export { interp, linspace } from "./interpolation.js";
export * from "./linear/index.js";
export type { MatrixLike } from "./matrix.js";
export { Quaternion, quaternion } from "./quaternion.js";
export { random } from "./random.js";
export { rungeKutta4 } from "./runge-kutta.js";
export { logsumexp, softmax } from "./softmax.js";
export { findRoot, leastSquares, type SolverOptions } from "./solvers/fitting.js";
export { integrate, type IntegrateOptions } from "./solvers/integrate.js";
export type { Solved } from "./solvers/settings.js";
