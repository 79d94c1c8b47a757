/** Loads the drawing code, and the libraries behind it, when the first picture is shown. */
import type * as Renderer from "./render/index.js";

let loaded: typeof Renderer | undefined;

/** Calls `use` at once if the drawing code is loaded, and otherwise as soon as it is. */
export function withRenderer<T>(use: (renderer: typeof Renderer) => T): T | Promise<T> {
  if (loaded) return use(loaded);
  return import("./render/index.js").then((renderer) => use((loaded = renderer)));
}
