/** The built package, so that what is measured is what users get. Its types come from the source. */
import { pathToFileURL } from "node:url";
import { packagePath } from "../../src/support/node/package-root.js";

export const patchlab = (await import(
  pathToFileURL(packagePath("dist", "index.js")).href
)) as typeof import("../../src/index.js");
