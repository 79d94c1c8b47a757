/** Builds the package into `dist/`: bundled JavaScript and declarations. */
import { execFileSync } from "node:child_process";
import { readFileSync, rmSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { build } from "esbuild";
import { buildViewer } from "./build-viewer.js";
import { buildForBrowsers } from "./build-browser.js";

/**
 * The entry points of one group share their code, and so their state. Groups share nothing: that
 * would cut the library into many more files, and Node loads a few large ones much sooner.
 */
const GROUPS: Record<string, string>[] = [
  {
    index: "src/index.ts",
    elf: "src/elf/index.ts",
    tape: "src/tape.ts",
    robot: "src/robot/index.ts",
    notebook: "kernel/notebook.ts",
    runtime: "kernel/projects/runtime.ts",
  },
  { cli: "kernel/cli/main.ts" },
  // The kernel's other threads.
  { "kernel-server": "kernel/node/server-thread.ts" },
  { "kernel-compiler": "kernel/node/compiler-thread.ts" },
  { "kernel-import-hooks": "kernel/node/import-hooks.ts" },
  { "live-rehearsal": "kernel/client/live/rehearsal-thread.ts" },
  // The tools for operators in ordinary files.
  {
    register: "kernel/projects/register.ts",
    "register-hooks": "kernel/projects/register-hooks.ts",
    vite: "kernel/projects/vite.ts",
    "tsdk/lib/tsserver": "kernel/projects/tsserver.ts",
  },
];

/** Only the build reads these. They are dependencies since an installation from git builds too. */
const BUNDLED = ["fflate", "node-inspect-extracted", "saxes", "three", "xacro-parser"];
const { dependencies } = JSON.parse(readFileSync("package.json", "utf8"));

rmSync("dist", { recursive: true, force: true });

await buildViewer();

for (const entryPoints of GROUPS) {
  await build({
    entryPoints,
    outdir: "dist",
    bundle: true,
    splitting: true,
    format: "esm",
    platform: "node",
    target: "node20",
    external: Object.keys(dependencies).filter((name) => !BUNDLED.includes(name)),
    sourcemap: "linked",
    chunkNames: `chunks/${Object.keys(entryPoints)[0]}-[name]-[hash]`,
    logLevel: "warning",
  });
}

await buildForBrowsers(GROUPS[0]);

const require = createRequire(import.meta.url);

// Editors read TypeScript's version from the manifest above tsserver.js.
const { version } = require("typescript/package.json") as { version: string };
writeFileSync("dist/tsdk/package.json", JSON.stringify({ version, type: "module" }));

const tsc = require.resolve("typescript/bin/tsc");
execFileSync(process.execPath, [tsc, "-p", "tsconfig.types.json"], { stdio: "inherit" });

function prepend(declarations: string, line: string): void {
  const path = `dist/types/${declarations}`;
  writeFileSync(path, `${line}\n${readFileSync(path, "utf8")}`);
}

// The patched checker types an operator by these functions, whichever entry point a file imports.
prepend("src/lang/traced.d.ts", '/// <reference path="./operators.d.ts" />');

// A user's TypeScript loads Node's types, such as Buffer and URL, only if something asks for them.
for (const source of Object.values(GROUPS[0])) {
  prepend(source.replace(/\.ts$/, ".d.ts"), '/// <reference types="node" />');
}
