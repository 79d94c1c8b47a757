/** The public surface. Everything here is also predeclared in a notebook cell. */
export * from "./display/index.js";
export * from "./elf/index.js";
export * from "./explain/index.js";
export * from "./lang/geometry/index.js";
export * from "./lang/index.js";
export * from "./ranges/index.js";
export * from "./target/index.js";
export * from "./target/remote/index.js";
