/** Builds `dist/browser/`: the scripts of live pages and sites, and the library for users' bundlers. */
import { readFileSync } from "node:fs";
import { build, type BuildOptions, type Plugin } from "esbuild";
import { LAZY_PACKAGES } from "../kernel/browser/contract.js";
import { OWN_MODULES } from "../kernel/cells/contract.js";
import { browserAssets } from "../src/support/node/assets.js";

const COMMON: BuildOptions = {
  bundle: true,
  platform: "browser",
  target: "es2022",
  // Names stay, since values print with their class's. Compression makes up for most of that.
  minifySyntax: true,
  minifyWhitespace: true,
  logLevel: "warning",
};

/** `library` has the source of each entry point of the package, by its name in `dist/`. */
export async function buildForBrowsers(library: Record<string, string>): Promise<void> {
  await Promise.all([
    build({
      ...COMMON,
      stdin: { contents: workerEntry(), resolveDir: "." },
      outfile: "dist/browser/worker.js",
      plugins: [lazyPackages],
    }),
    build({
      ...COMMON,
      entryPoints: {
        live: "kernel/browser/live/main.ts",
        extension: "kernel/browser/site/container.ts",
      },
      outdir: "dist/browser",
    }),
    // `patchlab site` adds the installed TypeScript to this.
    build({
      ...COMMON,
      entryPoints: ["kernel/browser/worker/compiler.ts"],
      outdir: "dist/browser",
      format: "esm",
      external: ["#typescript"],
    }),
    build({
      ...COMMON,
      entryPoints: library,
      outdir: "dist/browser",
      format: "esm",
      splitting: true,
      chunkNames: "[name]-[hash]",
      external: LAZY_PACKAGES,
      plugins: [withAssets],
    }),
  ]);
}

/** Hands the worker every module that a cell can import. */
function workerEntry(): string {
  const modules = Object.entries(OWN_MODULES);
  return [
    'import { serve } from "./kernel/browser/worker/serve.js";',
    ...modules.map(
      ([, { types }], i) => `import * as m${i} from "./${types.replace(".d.ts", ".js")}";`,
    ),
    `serve({ ${modules.map(([name], i) => `"${name}": m${i}`).join()} });`,
  ].join("\n");
}

const lazyPackages: Plugin = {
  name: "packages that are files of their own",
  setup(bundler) {
    const filter = new RegExp(`^(${LAZY_PACKAGES.join("|")})$`);
    bundler.onResolve({ filter }, ({ path }) => ({ path, namespace: "lazy" }));
    bundler.onLoad({ filter, namespace: "lazy" }, ({ path }) => ({
      contents: `module.exports = require("./kernel/browser/worker/packages.js").loadPackage("${path}");`,
      resolveDir: ".",
    }));
  },
};

/**
 * Tells the library where its files are, in the form that makes a bundler copy them. What every
 * program needs is inside, so that one that only computes fetches nothing.
 */
const withAssets: Plugin = {
  name: "the library's files",
  setup(bundler) {
    const contentsOf = (name: string, path: string): string => {
      if (name.endsWith("/wasm32.wasm")) {
        return `() => implementation.codecs.fromBase64("${readFileSync(path, "base64")}")`;
      }
      const url = name.startsWith("node_modules/")
        ? name.replace("node_modules/", "")
        : `../../${name}`;
      return `fetchedFrom(new URL("${url}", import.meta.url))`;
    };
    bundler.onLoad({ filter: /support.browser.platform\.ts$/ }, ({ path }) => ({
      contents: [
        readFileSync(path, "utf8"),
        'import { fetchedFrom, putPackageFile } from "./files.js";',
        ...[...browserAssets()].map(
          ([name, file]) => `putPackageFile("${name}", ${contentsOf(name, file)});`,
        ),
      ].join("\n"),
      loader: "ts",
    }));
  },
};
