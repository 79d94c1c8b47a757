/** `patchlab/vite`: operators in the files that Vite and Vitest load. */
import { isAbsolute } from "node:path";
import { isOwnSource } from "./sources.js";
import { FileTransformer } from "./transform.js";

/** The part of Vite's `Plugin` that is used here, so that patchlab does not depend on Vite. */
export interface VitePlugin {
  name: string;
  enforce: "pre";
  config(): { optimizeDeps: { exclude: string[] } };
  watchChange(): void;
  transform(code: string, id: string): { code: string; map: string } | undefined;
}

/**
 * Lets the files that use patchlab write `a * b` on traced values. Other files are left as they are.
 *
 * ```ts
 * export default defineConfig({ plugins: [patchlab()] });
 * ```
 */
export default function patchlab(): VitePlugin {
  let transformer = new FileTransformer("bundler");
  return {
    name: "patchlab",
    enforce: "pre",
    // Bundled ahead, the library would lose the files beside it, and be loaded twice.
    config: () => ({ optimizeDeps: { exclude: ["patchlab"] } }),
    watchChange() {
      transformer = new FileTransformer("bundler");
    },
    transform(code, id) {
      const [path, query = ""] = id.split("?");
      // With these, Vite gives something about the file, and not the file.
      if (/(^|&)(raw|url|worker|sharedworker)(&|$)/.test(query)) return undefined;
      if (!isAbsolute(path) || !isOwnSource(path)) return undefined;
      return transformer.usesPatchlab(path, code) ? transformer.transform(path, code) : undefined;
    },
  };
}
