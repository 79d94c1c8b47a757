/** The files that a live page or a site is made of. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build, type BuildOptions } from "esbuild";
import { browserAssets } from "../../src/support/node/assets.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { LAZY_PACKAGES, packageFileOf, type Start } from "../browser/contract.js";

/** One of the scripts that `npm run build` has bundled for a browser. */
export function builtScript(name: "worker" | "live" | "extension"): Buffer {
  return readFileSync(packagePath("dist", "browser", `${name}.js`));
}

export function versions(): Start["versions"] {
  const require = createRequire(import.meta.url);
  const versionIn = (manifest: string): string =>
    (require(manifest) as { version: string }).version;
  return {
    patchlab: versionIn(packagePath("package.json")),
    typescript: versionIn("typescript/package.json"),
  };
}

/** Bundles now what would otherwise be installed twice, once for Node and once for browsers. */
export async function bundle(options: BuildOptions): Promise<Uint8Array> {
  const { outputFiles } = await build({
    absWorkingDir: packagePath(),
    bundle: true,
    minify: true,
    platform: "browser",
    target: "es2022",
    logLevel: "silent",
    ...options,
    write: false,
  });
  return outputFiles[0].contents;
}

/** All that the library may read in a browser, by the names that the worker knows them by. */
export async function packageFiles(): Promise<Map<string, Uint8Array>> {
  const files = new Map<string, Uint8Array>();
  for (const [name, path] of browserAssets()) files.set(name, readFileSync(path));
  for (const name of LAZY_PACKAGES) {
    // Their branches for Node are never taken.
    const external = ["node:*", "fs", "path", "crypto"];
    const define = { "import.meta.url": "location.href" };
    files.set(
      packageFileOf(name),
      await bundle({ entryPoints: [name], format: "cjs", external, define }),
    );
  }
  return files;
}
