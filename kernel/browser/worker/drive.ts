/** The worker's view of the files in the site's file browser. */
import {
  type Contents,
  fetchedFrom,
  files,
  putFile,
  removeFile,
} from "../../../src/support/browser/files.js";
import { DRIVE, type DriveChange, type FileSource } from "../contract.js";

export function contentsOf(source: FileSource): Contents {
  return typeof source === "string" ? fetchedFrom(source) : source;
}

export function applyChanges(changes: readonly DriveChange[]): void {
  for (const change of changes) {
    const path = `${DRIVE}/${change.path}`;
    if (change.kind === "file") putFile(path, fetchedFrom(change.url));
    else if (change.kind === "folder") files.makeFolder(path);
    else removeFile(path);
  }
}

/** Reports each file that a cell writes to the drive, by its path there. */
export function watchWrites(report: (path: string, bytes: Uint8Array) => void): void {
  const { write } = files;
  files.write = (path, data) => {
    write(path, data);
    const absolute = files.resolve(path);
    if (absolute.startsWith(`${DRIVE}/`))
      report(absolute.slice(DRIVE.length + 1), files.read(path));
  };
}
