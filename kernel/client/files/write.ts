/** Writes a file so that a reader, or a crash, sees either all of the old one or all of the new. */
import * as fs from "node:fs";
import { basename, dirname, join } from "node:path";
import { explainFileError } from "./errors.js";

export function writeAtomically(path: string, text: string): void {
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (!existing) replace(path, text);
    else if (existing.isFile()) replace(fs.realpathSync(path), text, existing.mode);
    // Renaming over a pipe or a device would remove it.
    else fs.writeFileSync(path, text);
  } catch (error) {
    throw explainFileError("write", path, error);
  }
}

function replace(path: string, text: string, mode?: number): void {
  const unfinished = join(dirname(path), `.${basename(path).slice(0, 40)}.${process.pid}.tmp`);
  const descriptor = fs.openSync(unfinished, "wx", mode);
  try {
    fs.writeFileSync(descriptor, text);
    if (mode !== undefined) fs.fchmodSync(descriptor, mode);
    fs.fsyncSync(descriptor);
    fs.renameSync(unfinished, path);
  } finally {
    fs.closeSync(descriptor);
    fs.rmSync(unfinished, { force: true });
  }
}

/** Makes the folder of a file that is written later, so that a bad path costs no long run. */
export function prepareToWrite(path: string): void {
  try {
    const existing = fs.statSync(path, { throwIfNoEntry: false });
    if (existing?.isDirectory()) throw Object.assign(new Error(), { code: "EISDIR" });
    if (existing) fs.accessSync(path, fs.constants.W_OK);
    else fs.mkdirSync(dirname(path), { recursive: true });
    if (existing?.isFile() ?? true) fs.accessSync(dirname(path), fs.constants.W_OK);
  } catch (error) {
    throw explainFileError("write", path, error);
  }
}

/** Whether two paths lead to one file, through links or not. */
export function isSameFile(first: string, second: string): boolean {
  const identify = (path: string): string => {
    const stats = fs.statSync(path, { throwIfNoEntry: false, bigint: true });
    return stats
      ? `${stats.dev}:${stats.ino}`
      : join(fs.realpathSync(dirname(path)), basename(path));
  };
  return identify(first) === identify(second);
}
