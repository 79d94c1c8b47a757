/**
 * A table as HTML, Markdown or text. The HTML needs no scripts, style tags or theme colours: only the
 * inline styles that JupyterLab keeps in an untrusted notebook.
 */
import { type Cell, cellHtml, cellMarkdown, cellText, hintHtml } from "./table-cells.js";
import { searchScript } from "./table-search.js";

export interface Column {
  readonly title: string;
  /**
   * Code, the default, keeps its spaces. A name breaks anywhere if it is long, and prose at words,
   * as do "words", which are code. A drawing fills its cell, and Markdown leaves it out.
   */
  readonly kind?: "code" | "number" | "name" | "prose" | "words" | "drawing";
  /** The heading's tooltip. */
  readonly hint?: string;
  /** Leaves the column out if all its cells are empty. */
  readonly optional?: boolean;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
  /** Lets the reader search and sort it, if it is long and scripts may run. */
  readonly search?: {
    /** How many rows there are, with those that are left out. */
    readonly total: number;
    /** The rows that are left out. Only as many are read as a page has room for. */
    more(): Iterable<readonly Cell[]>;
  };
}

/** One long cell does not push the rest of a text table's rows out of sight. */
const WIDEST_PADDING = 64;
const LONGEST_UNBROKEN_NAME = 36;
const LEAST_SEARCHED_ROWS = 21;
/** What a search may add to a notebook, for the rows that are not shown. */
const MOST_HIDDEN = { rows: 2000, characters: 150_000 };

const CELL_STYLES = {
  code: "text-align:left;white-space:pre",
  number: "text-align:right;white-space:pre",
  name: "text-align:left;word-break:break-all;min-width:22em",
  prose: "text-align:left;font-family:sans-serif;min-width:16em",
  words: "text-align:left;min-width:22em",
  drawing: "text-align:left;position:relative",
};
const SPACING = "padding:2px 7px;vertical-align:top";

/** MathJax leaves alone what has these classes. It would typeset a name such as `a$b$c`. */
export const NO_MATH = 'class="mathjax_ignore tex2jax_ignore"';

/** The table without the columns that are empty, or that a format has no use for. */
function narrowed({ columns, rows, search }: Table, unwanted?: Column["kind"]): Table {
  const kept = columns.flatMap(({ optional, kind = "code" }, k) =>
    kind !== unwanted && (!optional || rows.some((row) => cellText(row[k]) !== "")) ? [k] : [],
  );
  const narrow = <T>(row: readonly T[]): T[] => kept.map((k) => row[k]);
  function* more(): Generator<Cell[]> {
    for (const row of search!.more()) yield narrow(row);
  }
  return {
    columns: narrow(columns),
    rows: rows.map(narrow),
    search: search && { ...search, more },
  };
}

function scriptFor({ columns, rows, search }: Table): string {
  if (!search || rows.length === 0 || search.total < LEAST_SEARCHED_ROWS) return "";
  const more = [];
  let characters = 0;
  for (const row of search.more()) {
    const texts = row.map(cellText);
    characters += texts.join().length;
    if (rows.length + more.length >= MOST_HIDDEN.rows || characters > MOST_HIDDEN.characters) break;
    more.push(texts);
  }
  return searchScript({
    numeric: columns.map(({ kind }) => kind === "number"),
    more,
    total: search.total,
  });
}

function cellStyle({ kind = "code" }: Column, cell: Cell): string {
  const length =
    kind === "name" || kind === "prose" || kind === "words" ? cellText(cell).length : Infinity;
  if (length > LONGEST_UNBROKEN_NAME) return CELL_STYLES[kind];
  return CELL_STYLES.code + (kind === "prose" ? ";font-family:sans-serif" : "");
}

/** @param withScript Adds the script that makes a long table searchable. */
export function tableHtml(given: Table, withScript = false): string {
  const table = narrowed(given);
  const { columns, rows } = table;
  const head = columns.map(({ title, kind, hint }) => {
    const style = `${CELL_STYLES[kind === "number" ? kind : "code"]};${SPACING}`;
    return `<th style="${style}"${hintHtml(hint)}>${cellHtml(title)}</th>`;
  });
  const body = rows.map((row) => {
    const cells = row.map(
      (cell, k) => `<td style="${cellStyle(columns[k], cell)};${SPACING}">${cellHtml(cell)}</td>`,
    );
    return `<tr>${cells.join("")}</tr>`;
  });
  const style = "border-collapse:collapse;margin:4px 0;font-family:monospace;font-size:12px";
  const headStyle = "font-family:sans-serif;border-bottom:1px solid rgba(128,128,128,0.6)";
  return (
    `<div ${NO_MATH} style="overflow-x:auto"><table style="${style}">` +
    `<thead style="${headStyle}"><tr>${head.join("")}</tr></thead>` +
    `<tbody>${body.join("\n")}</tbody></table>${withScript ? scriptFor(table) : ""}</div>`
  );
}

export function tableMarkdown(table: Table): string {
  const { columns, rows } = narrowed(table, "drawing");
  return [
    columns.map(({ title }) => cellMarkdown(title)),
    columns.map(({ kind }) => (kind === "number" ? "--:" : ":--")),
    ...rows.map((row) => row.map(cellMarkdown)),
  ]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

export function tableText(table: Table): string {
  const { columns, rows } = narrowed(table);
  const lines = [columns.map(({ title }) => title), ...rows].flatMap(linesOf);
  const widths = columns.map((_, k) =>
    lines.reduce((width, line) => Math.max(width, Math.min(line[k].length, WIDEST_PADDING)), 0),
  );
  const pad = (text: string, k: number): string =>
    columns[k].kind === "number" ? text.padStart(widths[k]) : text.padEnd(widths[k]);
  return lines.map((line) => line.map(pad).join("  ").trimEnd()).join("\n");
}

/** A row as lines of text: as many as its tallest cell has. */
function linesOf(row: readonly Cell[]): string[][] {
  const cells = row.map((cell) => cellText(cell).split("\n"));
  const height = Math.max(...cells.map((lines) => lines.length));
  return Array.from({ length: height }, (_, i) => cells.map((lines) => lines[i] ?? ""));
}
