/** Writes out what users take to their boards: a prebuilt runner, or the sources of one. */
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { LINUX_ARCHITECTURES } from "../../src/boards/runners.js";

/** What only the in-process addon and patchlab's own checks use. */
const LEFT_OUT = /^(addon|prebuilt|fuzz)$/;

/** Writes the static Linux runner for `arch`, and gives its size. */
export function writeRunner(arch: string, path: string): number {
  if (!LINUX_ARCHITECTURES.includes(arch)) {
    const advice =
      arch === "thumbv7em"
        ? "A Cortex-M board needs a port: start from mps2/ in `patchlab runner --sources FOLDER`."
        : `Choose one of ${LINUX_ARCHITECTURES.join(", ")}.`;
    throw new RangeError(`There is no Linux runner for ${JSON.stringify(arch)}. ${advice}`);
  }
  const existing = fs.statSync(path, { throwIfNoEntry: false });
  if (existing && !existing.isFile()) {
    throw new Error(`${path} is not a regular file. Name the file to write with --output.`);
  }
  const bytes = fs.readFileSync(packagePath("runner", "prebuilt", `linux-${arch}`));
  fs.mkdirSync(dirname(path), { recursive: true });
  // Linux refuses to write to a program that is running, but lets it be replaced.
  const unfinished = `${path}.${process.pid}`;
  fs.writeFileSync(unfinished, bytes, { mode: 0o755 });
  fs.renameSync(unfinished, path);
  return bytes.length;
}

/** Copies the stand-alone runner's sources to a new or empty folder. */
export function writeSources(folder: string): void {
  if (fs.existsSync(folder) && fs.readdirSync(folder).length > 0) {
    throw new Error(`${folder} is not empty, and may hold your own hooks. Name a new folder.`);
  }
  const filter = (path: string): boolean => !LEFT_OUT.test(basename(path));
  fs.cpSync(packagePath("runner"), folder, { recursive: true, filter });
  fs.copyFileSync(packagePath("LICENSE"), join(folder, "LICENSE"));
}
