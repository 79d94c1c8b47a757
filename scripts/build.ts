/** Builds the package into `dist/`: bundled JavaScript and declarations. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";

/**
 * The entry points of one group share their code, and so their state. Groups share nothing: that
 * would cut the library into many more files, and Node loads a few large ones much sooner.
 */
const GROUPS: Record<string, string>[] = [
  {
    index: "src/index.ts",
    elf: "src/elf/index.ts",
    tape: "src/tape.ts",
    notebook: "kernel/notebook.ts",
  },
  { cli: "kernel/cli/main.ts" },
  // The kernel's other threads.
  { "kernel-server": "kernel/node/server-thread.ts" },
  { "kernel-compiler": "kernel/node/compiler-thread.ts" },
  { "kernel-import-hooks": "kernel/node/import-hooks.ts" },
];

rmSync("dist", { recursive: true, force: true });

for (const entryPoints of GROUPS) {
  await build({
    entryPoints,
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    packages: "external",
    sourcemap: "linked",
    chunkNames: `chunks/${Object.keys(entryPoints)[0]}-[name]-[hash]`,
    logLevel: "warning",
  });
}

const tsc = createRequire(import.meta.url).resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "-p", "tsconfig.types.json"], { stdio: "inherit" });

// A user's TypeScript loads Node's types, such as Buffer and URL, only if something asks for them.
for (const source of Object.values(GROUPS[0])) {
  const path = `dist/types/${source.replace(/\.ts$/, ".d.ts")}`;
  writeFileSync(path, `/// <reference types="node" />\n${readFileSync(path, "utf8")}`);
}
