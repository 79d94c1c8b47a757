/** Builds the 3D viewer's script, and lists the licences of the packages that `dist/` has inside it. */
import { existsSync, readdirSync, readFileSync, writeFileSync } from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { build } from "esbuild";

/** Robots need these, but only a small part of their 40 MB. So they are bundled, and not installed. */
const BUNDLED = ["three", "saxes", "xmlchars", "xacro-parser", "expr-eval-fork"];

function noticeOf(name: string): string {
  // In a user's project, the package lies beside ours and not within it.
  const roots = createRequire(import.meta.url).resolve.paths(name)!;
  const folder = roots.map((root) => join(root, name)).find((path) => existsSync(path))!;
  const { version, license, author } = JSON.parse(readFileSync(`${folder}/package.json`, "utf8"));
  const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
  const text = file ? readFileSync(`${folder}/${file}`, "utf8") : `By ${author}.`;
  return `== ${name} ${version} (${license})\n\n${text.trim()}\n`;
}

export async function buildViewer(): Promise<void> {
  await build({
    entryPoints: ["kernel/browser/viewer/main.ts"],
    outfile: "dist/viewer.js",
    bundle: true,
    minify: true,
    format: "esm",
    target: "es2022",
    logLevel: "warning",
  });
  writeFileSync("dist/bundled-licenses.txt", BUNDLED.map(noticeOf).join("\n"));
}
