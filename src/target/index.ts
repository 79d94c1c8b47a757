/** Compiling and running in this process. */
export type { ArchitectureName } from "../compiler/architectures/index.js";
export type { Precision } from "../graph/interpreter.js";
export type { TargetOptions } from "./options.js";
export { Program } from "./program.js";
export { evaluate, Target } from "./target.js";
export type { Neighbors } from "../lang/neighborhood/neighbors.js";
export { jit } from "./functions/jit.js";
export { stencil, type StencilOptions } from "./functions/stencil.js";
export { vmap } from "./functions/vmap.js";
export { setThreadCount, threadCount } from "./threads.js";
