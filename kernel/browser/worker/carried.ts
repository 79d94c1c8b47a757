/** The user's robot files that a live page carries. */
import { files, putFile } from "../../../src/support/browser/files.js";
import { CARRIED, CARRIED_FOLDER, LEND, type Lend } from "../contract.js";

/** In a rehearsal they are lent from the disk. In the page they are among its package files. */
export function offerCarriedFiles(): void {
  const lend = (globalThis as { [LEND]?: Lend })[LEND];
  files.carried = {
    folder: CARRIED_FOLDER,
    unpack(path) {
      if (files.exists(path)) return;
      const packed = files.packagePath(CARRIED + path);
      const own = (): Uint8Array | "folder" =>
        files.status(packed).kind === "folder" ? "folder" : files.read(packed);
      const found = files.exists(packed) ? own() : lend?.(path);
      if (found === "folder") files.makeFolder(path);
      else if (found) putFile(path, found);
    },
  };
}
