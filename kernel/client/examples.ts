/** Copies the lessons out of the package, to where the user may change them. */
import { existsSync, mkdirSync, readdirSync, readFileSync, statSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { explainFileError } from "./files/errors.js";

export interface Copied {
  readonly name: string;
  /** The folder had another version of the file, which was left alone. */
  readonly kept: boolean;
}

export function copyExamples(destination: string, overwrite: boolean): Copied[] {
  const source = packagePath("notebooks");
  const names = readdirSync(source, { recursive: true, encoding: "utf8" })
    .filter((name) => !/(^|[\\/])\./.test(name) && statSync(join(source, name)).isFile())
    .sort();
  return names.map((name) => {
    const lesson = readFileSync(join(source, name));
    const path = join(destination, name);
    try {
      if (existsSync(path) && !overwrite) return { name, kept: !lesson.equals(readFileSync(path)) };
      mkdirSync(dirname(path), { recursive: true });
      // A copy would also take over the mode of a read-only installation.
      writeFileSync(path, lesson);
      return { name, kept: false };
    } catch (error) {
      throw explainFileError("write", path, error);
    }
  });
}
