/** What the kernel says about itself. */
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import type { Json } from "../../src/support/host.js";
import { packagePath } from "../../src/support/node/package-root.js";

export const PROTOCOL_VERSION = "5.3";

function versionIn(manifest: string): string {
  return (JSON.parse(readFileSync(manifest, "utf8")) as { version: string }).version;
}

export function kernelInfo(): Json {
  const version = versionIn(packagePath("package.json"));
  const typescript = versionIn(createRequire(import.meta.url).resolve("typescript/package.json"));
  return {
    status: "ok",
    protocol_version: PROTOCOL_VERSION,
    implementation: "patchlab",
    implementation_version: version,
    language_info: {
      name: "typescript",
      version: typescript,
      mimetype: "text/typescript",
      file_extension: ".ts",
      pygments_lexer: "typescript",
      codemirror_mode: "typescript",
    },
    banner: `patchlab ${version}: TypeScript ${typescript} on Node ${process.versions.node}`,
    help_links: [],
    debugger: false,
  };
}
