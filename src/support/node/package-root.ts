/** Finds the files that ship beside the code, whether it runs from source or from a bundle. */
import { existsSync } from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";

let root: string | undefined;

/** The absolute path of a file or folder inside the installed package. */
export function packagePath(...parts: string[]): string {
  root ??= findRoot(dirname(fileURLToPath(import.meta.url)));
  return join(root, ...parts);
}

function findRoot(start: string): string {
  for (let folder = start; folder !== dirname(folder); folder = dirname(folder)) {
    if (existsSync(join(folder, "stencils", "objects"))) return folder;
  }
  throw new Error(`patchlab's stencils/objects folder is not above ${start}. Reinstall patchlab.`);
}
