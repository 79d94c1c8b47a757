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
export { cond } from "./branches.js";
export { customDerivative, stopGradient } from "./custom.js";
export { loop, loopWhile, scan } from "./loops.js";
export { type State, state } from "./state.js";
export { Vector, vector, type VectorLike } from "./vector.js";
