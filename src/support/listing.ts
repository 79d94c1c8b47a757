/** A short document of headings, text, code and tables, which shows itself in any front end. */
import { DISPLAY, escapeHtml, type MimeBundle } from "./bundle.js";
import { NO_MATH, type Table, tableHtml, tableMarkdown, tableText } from "./table.js";
import { type Cell, cellHtml, cellMarkdown, cellText, printable } from "./table-cells.js";

/** One block of a listing. */
export type Part =
  | { readonly heading: Cell }
  | { readonly text: Cell }
  /** A remark in small print. */
  | { readonly note: Cell }
  | { readonly code: string }
  | { readonly table: Table }
  /** A picture: markup that is already safe, and lines of text that stand for it. */
  | { readonly html: string; readonly plain: string }
  /** Parts that HTML hides behind their title until it is clicked. */
  | { readonly folded: string; readonly parts: readonly Part[] };

/** The method that `console.log` looks for. */
export const INSPECT: unique symbol = Symbol.for("nodejs.util.inspect.custom");

const CODE_STYLE =
  "font-family:monospace;font-size:12px;white-space:pre-wrap;margin:4px 0;padding:6px 8px;" +
  "background-color:rgba(128,128,128,0.12);border-radius:3px";

function printableLines(text: string): string {
  return text.split("\n").map(printable).join("\n");
}

function partHtml(part: Part, withScripts: boolean): string {
  const block = (style: string, cell: Cell): string =>
    `<div style="${style}">${cellHtml(cell)}</div>`;
  if ("heading" in part) return block("font-weight:bold;margin:8px 0 2px", part.heading);
  if ("text" in part) return block("margin:2px 0", part.text);
  if ("note" in part) return block("font-size:12px;opacity:0.75;margin:2px 0", part.note);
  if ("table" in part) return tableHtml(part.table, withScripts);
  if ("html" in part) return part.html;
  if ("code" in part) {
    return `<div style="${CODE_STYLE}">${escapeHtml(printableLines(part.code))}</div>`;
  }
  const summary = `<summary style="cursor:pointer">${cellHtml(part.folded)}</summary>`;
  const content = part.parts.map((each) => partHtml(each, withScripts));
  return `<details style="margin:4px 0">${summary}${content.join("")}</details>`;
}

function partMarkdown(part: Part): string {
  if ("heading" in part) return `#### ${cellMarkdown(part.heading)}`;
  if ("table" in part) return tableMarkdown(part.table);
  if ("folded" in part) return listingMarkdown([{ heading: part.folded }, ...part.parts]);
  if ("text" in part || "note" in part) {
    const paragraph = cellMarkdown("text" in part ? part.text : part.note).trimStart();
    return paragraph.replace(/^(\d*)([#+\-.)=])/, "$1\\$2");
  }
  const code = partText(part);
  const longestRun = (code.match(/`+/g) ?? []).reduce((n, run) => Math.max(n, run.length), 2);
  const fence = "`".repeat(longestRun + 1);
  return `${fence}\n${code}\n${fence}`;
}

function partText(part: Part): string {
  if ("heading" in part) return cellText(part.heading);
  if ("text" in part) return cellText(part.text);
  if ("note" in part) return cellText(part.note);
  if ("table" in part) return tableText(part.table);
  if ("folded" in part) return listingText([{ heading: part.folded }, ...part.parts]);
  return printableLines("code" in part ? part.code : part.plain);
}

/** @param withScripts Adds the scripts that make long tables searchable. */
export function listingHtml(parts: readonly Part[], withScripts = false): string {
  const style = "font-family:sans-serif;font-size:13px;line-height:1.4;overflow-wrap:break-word";
  const content = parts.map((part) => partHtml(part, withScripts));
  return `<div ${NO_MATH} style="${style}">${content.join("\n")}</div>`;
}

export function listingMarkdown(parts: readonly Part[]): string {
  return parts.map(partMarkdown).join("\n\n");
}

export function listingText(parts: readonly Part[]): string {
  const isSpaced = (part: Part, i: number): boolean =>
    i > 0 && !("note" in part) && !("heading" in parts[i - 1]);
  return parts.map((part, i) => (isSpaced(part, i) ? "\n" : "") + partText(part)).join("\n");
}

export function listingBundle(parts: readonly Part[]): MimeBundle {
  return {
    "text/html": listingHtml(parts, true),
    "text/markdown": listingMarkdown(parts),
    "text/plain": listingText(parts),
  };
}

/** Something that shows as a listing: in a notebook, in `console.log`, and on request. */
export abstract class Listing {
  /** The blocks that it is shown as. */
  protected abstract parts(): Part[];

  /** As HTML that needs no script or style sheet. */
  toHtml(): string {
    return listingHtml(this.parts());
  }

  /** As GitHub-flavoured Markdown. */
  toMarkdown(): string {
    return listingMarkdown(this.parts());
  }

  /** As plain text in aligned columns. */
  toText(): string {
    return listingText(this.parts());
  }

  /** The text that a notebook or `console.log` shows. */
  toString(): string {
    return listingText(this.parts());
  }

  [DISPLAY](): MimeBundle | Promise<MimeBundle> {
    return listingBundle(this.parts());
  }

  [INSPECT](): string {
    return this.toString();
  }
}

/** A listing of parts that are already made. */
export class FixedListing extends Listing {
  constructor(private readonly fixed: Part[]) {
    super();
  }

  protected parts(): Part[] {
    return this.fixed;
  }
}

/** A number with its noun, such as "1 hole" or "1,024 bytes". */
export function counted(count: number, noun: string, plural = `${noun}s`): string {
  // toLocaleString takes tens of milliseconds at its first call.
  return `${String(count).replace(/\B(?=(\d{3})+$)/g, ",")} ${count === 1 ? noun : plural}`;
}
