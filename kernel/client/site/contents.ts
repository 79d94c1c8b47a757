/** Copies a teacher's folder into the files that a site shows. */
import {
  copyFileSync,
  mkdirSync,
  readdirSync,
  realpathSync,
  statSync,
  writeFileSync,
} from "node:fs";
import { join } from "node:path";
import { formatNotebook } from "../files/ipynb.js";
import { readNotebook } from "../files/read.js";
import { KERNEL } from "../kernelspec.js";
import { formatSize } from "../limits.js";
import { isObject } from "../notebook.js";

const MOST_FILES = 5000;
const MOST_BYTES = 1 << 30;
const LEFT_OUT = /^(\..*|node_modules|__pycache__)$/;

/** The paths of the files to publish, from `folder`. `isSite` tells the folders that hold a site. */
export function listContents(folder: string, isSite: (path: string) => boolean): string[] {
  const names: string[] = [];
  let bytes = 0;
  const visit = (parts: string[], above: readonly string[]): void => {
    const path = join(folder, ...parts);
    const stats = statSync(path, { throwIfNoEntry: false });
    if (stats?.isFile()) {
      bytes += stats.size;
      if (names.push(parts.join("/")) <= MOST_FILES && bytes <= MOST_BYTES) return;
      throw new Error(
        `${folder} has more than ${MOST_FILES} files or ${formatSize(MOST_BYTES)}, and all of it ` +
          "would be published. Put the lessons in a folder of their own.",
      );
    }
    // A link may lead back to a folder above it.
    if (!stats?.isDirectory() || above.includes(realpathSync(path)) || isSite(path)) return;
    for (const name of readdirSync(path).sort()) {
      if (!LEFT_OUT.test(name)) visit([...parts, name], [...above, realpathSync(path)]);
    }
  };
  visit([], []);
  return names;
}

/** Returns a warning for each notebook that will not run in full. */
export function copyContents(
  folder: string,
  names: readonly string[],
  destination: string,
): string[] {
  return names.flatMap((name) => {
    const [from, to] = [join(folder, name), join(destination, name)];
    mkdirSync(join(to, ".."), { recursive: true });
    if (name.endsWith(".ipynb"))
      return copyNotebook(from, to).map((warning) => `${name} ${warning}`);
    copyFileSync(from, to);
    return [];
  });
}

/** JupyterLite reads only clean UTF-8, and would ask for a kernel that the site does not have. */
function copyNotebook(from: string, to: string): string[] {
  const notebook = readNotebook(from);
  const { kernelspec } = notebook.metadata;
  const { language = "typescript" } = isObject(kernelspec) ? kernelspec : {};
  const isOurs = /script/i.test(String(language));
  if (isOurs) notebook.metadata.kernelspec = KERNEL;
  writeFileSync(to, formatNotebook(notebook));
  if (!isOurs) return [`is in ${language}, and the site runs only TypeScript.`];
  const code = notebook.cells
    .flatMap((cell) => (cell.cell_type === "code" ? cell.source : []))
    .join("\n");
  const needs = new Set(
    [...code.matchAll(NEEDS_NODE)].map(([, module, call]) => module ?? `${call}()`),
  );
  return needs.size > 0
    ? [`has cells that will not run in a browser: it uses ${[...needs].join(", ")}.`]
    : [];
}

/** An import of anything but patchlab or a file, or a call that starts another program. */
const NEEDS_NODE =
  /(?:^import\b[^"'`;]*|\bimport\()["']((?!patchlab\b)[^"'./][^"']*)["']|(?<![.\w])(emulate|compileC|defineOperation|require)\(/gm;
