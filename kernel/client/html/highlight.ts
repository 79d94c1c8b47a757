/** Highlights source code. */
import { createRequire } from "node:module";
import type { LanguageFn } from "highlight.js";
import highlighter from "highlight.js/lib/common";
import { escapeHtml } from "../../../src/support/bundle.js";

const require = createRequire(import.meta.url);
for (const name of ["x86asm", "armasm"]) {
  highlighter.registerLanguage(name, require(`highlight.js/lib/languages/${name}`) as LanguageFn);
}
highlighter.registerAliases("asm", { languageName: "x86asm" });

/** Longer code is pasted data, on which the highlighter's patterns can take minutes. */
const MAX_HIGHLIGHTED_LENGTH = 50_000;

/** The HTML for the inside of a `<code>` element. */
export function highlight(code: string, language: string): string {
  const wanted = highlighter.getLanguage(language) && code.length <= MAX_HIGHLIGHTED_LENGTH;
  return wanted ? highlighter.highlight(code, { language }).value : escapeHtml(code);
}
