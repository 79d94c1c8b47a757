/** The files that the library reads while it runs, which a page must be given. */
import { files } from "./files.js";

const FOLDERS = ["stencils", "stencils/math", "stencils/ports", "stencils/objects"];
const OF_DEPENDENCIES = [
  "@alexaltea/capstone-js/dist/capstone.wasm",
  "gecko-profiler-demangle/index_bg.wasm",
];

/** The path on this disk of each name that `putPackageFile` in `browser/files.ts` takes. */
export function browserAssets(): Map<string, string> {
  const own = FOLDERS.flatMap((folder) =>
    files
      .list(files.packagePath(folder))
      .filter((name) => /\.([cho]|wasm)$/.test(name))
      .map((name) => `${folder}/${name}`),
  );
  return new Map([
    ...[...own, "dist/viewer.js"].map((name) => [name, files.packagePath(name)] as const),
    ...OF_DEPENDENCIES.map((name) => [`node_modules/${name}`, files.dependencyPath(name)] as const),
  ]);
}
