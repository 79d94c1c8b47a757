/** Vectors, rotations, small matrices and filters. */
export { Vector, vector } from "../vector.js";
