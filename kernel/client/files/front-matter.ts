/** The YAML header that Jupytext writes, in comments, at the top of a script. */
import { createRequire } from "node:module";
import type * as Yaml from "yaml";
import type { Json } from "../../../src/support/host.js";
import { isObject } from "../notebook.js";

export interface FrontMatter {
  /** The notebook's metadata: what stands under `jupyter`. */
  readonly metadata: Json;
  /** The header's other entries, as the raw cell that Jupytext makes of them. */
  readonly raw: string;
  /** The script after the header. */
  readonly rest: string;
}

const HEADER = /^\s*\/\/ ?---[ \t]*\n((?:\/\/.*\n)*?)\/\/ ?---[ \t]*$/my;

export function takeFrontMatter(text: string, path: string): FrontMatter {
  HEADER.lastIndex = 0;
  const [whole, comments = ""] = HEADER.exec(text) ?? [];
  const source = comments.replace(/^\/\/ ?/gm, "");
  // Any comment may stand between two rules.
  if (!whole || !/^jupyter:/m.test(source)) return { metadata: {}, raw: "", rest: text };
  const yaml = createRequire(import.meta.url)("yaml") as typeof Yaml;
  try {
    const { jupyter, ...others } = yaml.parse(source) as Json;
    const raw = Object.keys(others).length > 0 ? `---\n${yaml.stringify(others)}---` : "";
    return { metadata: isObject(jupyter) ? jupyter : {}, raw, rest: text.slice(whole.length) };
  } catch (cause) {
    const [reason] = (cause as Error).message.split("\n");
    throw new Error(`The Jupytext header of ${path} is not YAML: ${reason.replace(/:$/, "")}.`, {
      cause,
    });
  }
}
