/** The public surface. Everything here is also predeclared in a notebook cell. */
import { showValuesWith } from "./lang/traced.js";
import { VALUE_VIEWS } from "./runtime/value-views.js";

export * from "./boards/index.js";
export * from "./c/index.js";
export * from "./data/index.js";
export * from "./elf/index.js";
export * from "./explain/index.js";
export * from "./functions/index.js";
export * from "./lang/index.js";
export * from "./numerics/index.js";
export * from "./pictures/index.js";
export * from "./ranges/index.js";
export * from "./target/index.js";

showValuesWith(VALUE_VIEWS);
