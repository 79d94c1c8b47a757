/** Loads one of `LAZY_PACKAGES`. The build puts a call of this in the place of each. */
import { files } from "../../../src/support/browser/files.js";
import { decodeUtf8 } from "../../../src/support/bytes.js";
import { packageFileOf } from "../contract.js";

export function loadPackage(name: string): unknown {
  const module = { exports: {} };
  const code = decodeUtf8(files.read(files.packagePath(packageFileOf(name))));
  new Function("module", "exports", code)(module, module.exports);
  return module.exports;
}
