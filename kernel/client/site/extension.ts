/** Writes the JupyterLite extension that holds the kernel: its worker, TypeScript, and their files. */
import { createHash } from "node:crypto";
import { mkdirSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { dirname, join } from "node:path";
import type { Plugin } from "esbuild";
import { packagePath } from "../../../src/support/node/package-root.js";
import { OWN_LIB, SITE_LIBS, type SiteManifest, TYPE_FOLDERS } from "../../browser/contract.js";
import { patchChecker } from "../../cells/compiler/checker-patch.js";
import { builtScript, bundle, packageFiles, versions } from "../browser-files.js";

const TYPESCRIPT = createRequire(import.meta.url).resolve("typescript");

/** Node's modules pass the type check, so that the worker can say why it refuses them. */
const OWN_DECLARATIONS = `declare module "node:*";
/** A site has only this much of Node's \`process\`. Its \`platform\` is "browser". */
declare const process: { readonly platform: string; readonly env: Record<string, string | undefined> };`;

export async function writeExtension(folder: string): Promise<void> {
  const write = (name: string, contents: Uint8Array | string): void => {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), contents);
  };
  /** A name changes with the contents, so that no cache mixes two versions of patchlab. */
  const publish = (name: string, contents: Uint8Array | string): string => {
    const hash = createHash("sha256").update(contents).digest("hex").slice(0, 10);
    const path = `${hash}-${name.split("/").at(-1)}`;
    write(`static/${path}`, contents);
    return path;
  };
  const files = [...(await packageFiles())].map(([name, bytes]) => [name, publish(name, bytes)]);
  const manifest: SiteManifest = {
    versions: versions(),
    worker: publish("worker.js", builtScript("worker")),
    compiler: publish("compiler.js", await bundleCompiler()),
    types: publish("types.json", JSON.stringify(Object.fromEntries(declarations()))),
    packageFiles: Object.fromEntries(files),
  };
  write("static/site.json", JSON.stringify(manifest));
  write("static/logo-svg.svg", readFileSync(packagePath("kernel", "logo", "logo-svg.svg")));
  const load = `static/${publish("extension.js", builtScript("extension"))}`;
  const jupyterlab = { extension: true, _build: { load, extension: "./extension" } };
  write(
    "package.json",
    JSON.stringify({ name: "patchlab", version: manifest.versions.patchlab, jupyterlab }),
  );
}

function bundleCompiler(): Promise<Uint8Array> {
  const patched: Plugin = {
    name: "TypeScript with operators",
    setup: (bundler) =>
      bundler.onLoad({ filter: /typescript[\\/]lib[\\/]typescript\.js$/ }, ({ path }) => ({
        contents: patchChecker(readFileSync(path, "utf8")),
      })),
  };
  return bundle({
    entryPoints: [packagePath("dist", "browser", "compiler.js")],
    globalName: "patchlabCompiler",
    plugins: [patched],
  });
}

/** Every declaration file that a cell can reach, by its path in the worker. */
function declarations(): Map<string, string> {
  const texts = new Map<string, string>();
  const own = packagePath("dist", "types");
  for (const name of readdirSync(own, { recursive: true, encoding: "utf8" })) {
    if (!name.endsWith(".d.ts")) continue;
    texts.set(
      `${TYPE_FOLDERS.ownTypes}/${name.replaceAll("\\", "/")}`,
      readFileSync(join(own, name), "utf8"),
    );
  }
  // A set also visits what is added while it is being walked.
  const libs = new Set(SITE_LIBS);
  for (const name of libs) {
    const text =
      name === OWN_LIB ? OWN_DECLARATIONS : readFileSync(join(dirname(TYPESCRIPT), name), "utf8");
    texts.set(`${TYPE_FOLDERS.libFolder}/${name}`, text);
    for (const [, lib] of text.matchAll(/^\/\/\/ <reference lib="(.+?)"/gm))
      libs.add(`lib.${lib}.d.ts`);
  }
  return texts;
}
