/** Small projects in which `patchlab` is this checkout. */
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { scratchFolder } from "../support/command.js";

/** It lasts for the running test. */
export function projectOf(files: Record<string, string>) {
  const folder = scratchFolder();
  mkdirSync(join(folder, "node_modules"));
  symlinkSync(packagePath(), join(folder, "node_modules", "patchlab"), "junction");
  for (const [name, text] of Object.entries({ "package.json": '{ "type": "module" }', ...files })) {
    mkdirSync(dirname(join(folder, name)), { recursive: true });
    writeFileSync(join(folder, name), text);
  }
  return folder;
}

export const STRICT = JSON.stringify({
  compilerOptions: { strict: true, module: "nodenext", lib: ["es2023"], skipLibCheck: true },
});
