/** Opens a notebook or a script, whichever a file is. */
import { extname } from "node:path";
import type { Notebook } from "../notebook.js";
import { parseNotebook } from "./ipynb.js";
import { parseScript } from "./script.js";
import { readText } from "./text.js";

export function isScriptName(path: string): boolean {
  return /\.[cm]?[jt]s$/i.test(path);
}

export function readNotebook(path: string): Notebook {
  const text = readText(path);
  if (isScriptName(path)) return parseScript(text, path);
  const extension = extname(path).toLowerCase();
  // Browsers add ".json" or ".txt" to the name of a notebook, and a pipe has no extension.
  if ([".ipynb", ".json"].includes(extension) || /^\s*\{\s*"/.test(text))
    return parseNotebook(text, path);
  if (extension === "" || extension === ".txt") return parseScript(text, path);
  throw new Error(`${path} is neither a notebook (.ipynb) nor a script (.ts or .js).`);
}
