/** The public surface. Everything here is also predeclared in a notebook cell. */
export type { ArchitectureName } from "./compiler/architectures/index.js";
export type { Precision } from "./graph/interpreter.js";
export * from "./lang/derivatives.js";
export * from "./lang/math.js";
export * from "./lang/operators.js";
export type { Plain } from "./lang/tree.js";
export { type Bool, type Int, type Num, type Operand, Value } from "./lang/value.js";
export { variable } from "./lang/variable.js";
export { Vector, vector } from "./lang/vector.js";
export type { TargetOptions } from "./target/options.js";
export { Program } from "./target/program.js";
export { evaluate, Target } from "./target/target.js";
