/** Writes docs/api.md from the TSDoc of the public names: `npm run build:reference`. */
import { writeFileSync } from "node:fs";
import { packagePath } from "../src/support/node/package-root.js";
import { publicNames, referencePage, undocumented } from "./reference/page.js";

const names = publicNames();
writeFileSync(packagePath("docs", "api.md"), await referencePage(names));
for (const place of undocumented(names)) {
  console.error(`${place} is public and has no TSDoc. Describe it, or mark it @internal.`);
  process.exitCode = 1;
}
