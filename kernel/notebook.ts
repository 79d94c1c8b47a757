/** `patchlab/notebook`: what only makes sense in a notebook. It is predeclared in every cell. */
export * from "./widgets/index.js";
