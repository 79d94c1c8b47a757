/** The language: traced values, their arithmetic, control flow and derivatives. */
export * from "./derivatives.js";
export * from "./math.js";
export * from "./operators.js";
export type { Plain } from "./tree.js";
export { type Bool, type Int, type Num, type Operand, Value } from "./value.js";
export { variable, type VariableOptions } from "./variable.js";
export type { Slice } from "./indexing.js";
export { Tensor } from "./tensor.js";
export * from "./tensors.js";
export { loop, scan, type State, state } from "./control.js";
export { Vector, vector, type VectorLike } from "./vector.js";
