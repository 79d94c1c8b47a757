/** Loads the drawing code, and the libraries behind it, when the first picture is shown. */
import type * as Renderer from "./render/index.js";
import { type Scene, solidsOf } from "./scene.js";

let loaded: typeof Renderer | undefined;

/** Calls `use` at once if the drawing code and the meshes of `scenes` are loaded, and otherwise as soon as they are. */
export function withRenderer<T>(
  use: (renderer: typeof Renderer) => T,
  scenes: readonly Scene[] = [],
): T | Promise<T> {
  const solids = scenes.flatMap(solidsOf).flatMap((mark) => mark.solids);
  const pending = new Set(solids.flatMap(({ shape }) => shape.load() ?? []));
  if (loaded && pending.size === 0) return use(loaded);
  const all = Promise.all([import("./render/index.js"), ...pending]);
  return all.then(([renderer]) => use((loaded = renderer)));
}
