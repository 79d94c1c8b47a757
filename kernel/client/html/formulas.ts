/** Typesets formulas with KaTeX, and embeds those of its fonts that they use. */
import { randomUUID } from "node:crypto";
import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import katex from "katex";

const require = createRequire(import.meta.url);

/** The classes under which KaTeX's style sheet chooses each of its rarer font families. */
const RARE_FAMILIES: Partial<Record<string, RegExp>> = {
  AMS: /amsrm|mathbb|textbb/,
  Caligraphic: /mathcal/,
  Fraktur: /frak/,
  SansSerif: /mathsf|textsf|boldsf|itsf/,
  Script: /mathscr|textscr/,
  Typewriter: /mathtt|texttt/,
};

/** The formulas of one page. */
export class Formulas {
  readonly #typeset: string[] = [];
  readonly #prefix = `formula${randomUUID().replaceAll("-", "")}n`;
  /** Shared, so that a `\newcommand` holds for the rest of the page as it does in Jupyter. */
  readonly #macros = {};

  /** Gives a word that stands for the formula, since the sanitizer would strip KaTeX's markup. */
  placeholder(latex: string, displayMode: boolean): string {
    const html = katex.renderToString(latex, {
      displayMode,
      macros: this.#macros,
      globalGroup: true,
      throwOnError: false,
      strict: false,
      errorColor: "var(--ansi-red)",
    });
    return `${this.#prefix}${this.#typeset.push(html) - 1}n`;
  }

  fillIn(html: string): string {
    // Tags are matched too, in order to leave what stands in their attributes alone.
    const pattern = new RegExp(`<[^>]*>|${this.#prefix}(\\d+)n`, "g");
    return html.replace(pattern, (match, index?: string) =>
      index ? this.#typeset[Number(index)] : match,
    );
  }

  /** KaTeX's style sheet with the fonts inside it; nothing for a page without formulas. */
  styleSheet(): string {
    if (this.#typeset.length === 0) return "";
    const used = this.#typeset.join("");
    const sheet = readFileSync(require.resolve("katex/dist/katex.min.css"), "utf8");
    return sheet.replace(/@font-face\{[^}]*\}/g, (rule) => {
      const [file, family, face] = /fonts\/KaTeX_(\w+)-(\w+)\.woff2/.exec(rule)!;
      if (RARE_FAMILIES[family]?.test(used) === false) return "";
      if (face.includes("Bold") && !/bf|bold/.test(used)) return "";
      const font = readFileSync(require.resolve(`katex/dist/${file}`), "base64");
      return rule.replace(/src:[^;}]*/, `src:url(data:font/woff2;base64,${font})`);
    });
  }
}
