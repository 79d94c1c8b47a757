/** Functions that compile themselves at their first call. */
export { jit } from "./jit.js";
export type { Neighbors } from "./neighborhood/neighbors.js";
export { stencil, type StencilOptions } from "./stencil.js";
export { vmap } from "./vmap.js";
