/** Text with a little styling, written as HTML, Markdown or plain text. It always stays text. */
import { escapeHtml } from "./bundle.js";

/** A run of text in one style. */
export interface Span {
  readonly text: string;
  readonly style?: "muted" | "strong" | "struck" | "problem";
  /** A background, by its number in the palette. */
  readonly highlight?: number;
  /** Makes the background paler, for what only tells neighbours apart. */
  readonly isFaint?: boolean;
  /** A tooltip. */
  readonly hint?: string;
  /** Stands for `text` where there are no colours to tell it apart. */
  readonly plain?: string;
  /** Markup that is already safe, and that stands for `text` in HTML. */
  readonly drawing?: string;
}

/** What a table's cell or a paragraph holds. `LINE_BREAK` among the spans starts a new line. */
export type Cell = string | number | bigint | undefined | readonly Span[];

export const LINE_BREAK: Span = { text: "\n" };

const PALETTE = [
  "255,160,0",
  "33,150,243",
  "76,175,80",
  "186,104,200",
  "0,188,212",
  "240,98,146",
  "140,140,140",
];

/** A translucent colour, so that the theme's own text colour reads on it, light or dark. */
export function tint(index: number, alpha = 0.35): string {
  return `rgba(${PALETTE[index % PALETTE.length]},${alpha})`;
}

const STYLES = {
  muted: "opacity:0.7",
  strong: "font-weight:bold",
  struck: "text-decoration:line-through",
  problem: "color:#e5484d",
};

/** Spells out the characters that would move a terminal's cursor or reorder the text around them. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Bidi_Control}\p{Zl}\p{Zp}]/gu, (character) => {
    const code = character.charCodeAt(0).toString(16);
    return code.length > 2 ? `\\u${code.padStart(4, "0")}` : `\\x${code.padStart(2, "0")}`;
  });
}

/** Escapes what Markdown would take for markup, a formula, a link or the end of a cell. */
export function escapeMarkdown(text: string): string {
  return text
    .replace(/[\\`*[\]|~@]|(?<![a-z\d])_|_(?![a-z\d])|:(?=\/\/)|(?<=www)\./gi, "\\$&")
    .replace(/[&<>$]/g, (character) => (character === "$" ? "&#36;" : escapeHtml(character)));
}

function spansOf(cell: Cell): readonly Span[] {
  return typeof cell === "object" ? cell : [{ text: String(cell ?? "") }];
}

function join(cell: Cell, lineBreak: string, write: (span: Span) => string): string {
  return spansOf(cell)
    .map((span) => (span === LINE_BREAK ? lineBreak : write(span)))
    .join("");
}

export function cellText(cell: Cell): string {
  return join(cell, "\n", ({ text, plain }) => printable(plain ?? text));
}

export function cellMarkdown(cell: Cell): string {
  return join(cell, "<br>", ({ text, plain }) => escapeMarkdown(printable(plain ?? text)));
}

export function cellHtml(cell: Cell): string {
  return join(cell, "<br>", ({ text, style, highlight, isFaint, hint, drawing }) => {
    if (drawing !== undefined) return drawing;
    const rules = style ? [STYLES[style]] : [];
    if (highlight !== undefined)
      rules.push(
        `background-color:${tint(highlight, isFaint ? 0.16 : undefined)};border-radius:3px`,
      );
    const attributes = (rules.length > 0 ? ` style="${rules.join(";")}"` : "") + hintHtml(hint);
    const content = escapeHtml(printable(text));
    return attributes ? `<span${attributes}>${content}</span>` : content;
  });
}

/** A `title` attribute with its leading space, or nothing. */
export function hintHtml(hint: string | undefined): string {
  return hint ? ` title="${escapeHtml(printable(hint))}"` : "";
}
