/** Runs cells in Node's main context. */
import { pathToFileURL } from "node:url";
import { runInThisContext } from "node:vm";
import { packagePath } from "../../src/support/node/package-root.js";
import type { CellHost } from "../cells/host.js";
import { shellCommands } from "./commands.js";
import { CompilerThread } from "./compiler-client.js";
import { Importer } from "./imports.js";

/** `announce` hears of each script that is made of a cell or a local file. */
export function nodeCellHost(
  folder: string,
  announce: NonNullable<CellHost["beforeRun"]>,
): CellHost {
  const compiler = new CompilerThread(folder);
  const ownCode = pathToFileURL(packagePath("dist", "/")).href;
  return {
    compiler,
    modules: new Importer(compiler, folder, announce),
    commands: shellCommands(folder),
    beforeRun: announce,
    declare: (names) => void runInThisContext(`let ${names.join()}`),
    evaluate: (code, filename) => runInThisContext(code, { filename, displayErrors: false }),
    isOwnPlace: (place) =>
      !process.env.PATCHLAB_DEBUG && (place.includes(ownCode) || /(^|[ (])node:/.test(place)),
  };
}
