/** `node --import patchlab/register main.ts`: operators in the files that Node loads. */
import * as modules from "node:module";
import { pathToFileURL } from "node:url";
import { packagePath } from "../../src/support/node/package-root.js";

if (!modules.register) throw new Error("patchlab/register needs Node 20.6 or later.");
modules.register(pathToFileURL(packagePath("dist", "register-hooks.js")));
process.setSourceMapsEnabled(true);
// An error deep in the library must still reach back to the user's line.
Error.stackTraceLimit = Math.max(Error.stackTraceLimit, 30);
