/** Compiling and running in this process. */
export type { ArchitectureName } from "../compiler/architectures/index.js";
export type { Precision } from "../graph/interpreter.js";
export type { TargetOptions } from "./options.js";
export { Program } from "./program.js";
export { evaluate, Target } from "./target.js";
