/** The folder that a site is written to. Files there that are not the last site's are never touched. */
import {
  cpSync,
  existsSync,
  mkdirSync,
  readdirSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { explainFileError } from "../files/errors.js";

/** Lists the files and folders that the site has at its top. */
const RECORD = ".patchlab-site";

export function holdsSite(folder: string): boolean {
  return existsSync(join(folder, RECORD));
}

/** Makes the folder, so that a bad path costs no long build. */
export function prepareDestination(folder: string): void {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw explainFileError("write", folder, error);
  }
}

/** Puts the site in `built` in the place of the one in `folder`. */
export function replaceSite(built: string, folder: string): void {
  const names = readdirSync(built);
  const record = holdsSite(folder) ? readFileSync(join(folder, RECORD), "utf8").split(/\r?\n/) : [];
  const present = readdirSync(folder);
  const taken = present.find((name) => names.includes(name) && !record.includes(name));
  if (taken) {
    throw new Error(
      `The site would replace ${join(folder, taken)}. Give --output an empty folder.`,
    );
  }
  try {
    for (const name of present.filter((each) => record.includes(each))) {
      rmSync(join(folder, name), { recursive: true });
    }
    // Written first, so that a copy that is cut short can be replaced.
    writeFileSync(join(folder, RECORD), `${names.join("\n")}\n`);
    cpSync(built, folder, { recursive: true });
    // Without it, GitHub Pages hides the files whose names start with an underscore.
    writeFileSync(join(folder, ".nojekyll"), "");
  } catch (error) {
    throw explainFileError("write", folder, error);
  }
}
