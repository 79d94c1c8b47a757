/** Compiling and running in this process. */
export type { ArchitectureName } from "../compiler/architectures/index.js";
export type { COptions } from "../export/c/source.js";
export type { Precision } from "../graph/interpreter.js";
export type { TargetOptions } from "../runtime/options.js";
export { Program } from "./program.js";
export { evaluate } from "../runtime/evaluate.js";
export { Target } from "./target.js";
export { setThreadCount, threadCount } from "../runtime/threads.js";
