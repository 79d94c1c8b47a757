/**
 * A table as HTML, Markdown or text. The HTML has no scripts, style tags or theme colours: only the
 * inline styles that JupyterLab keeps in an untrusted notebook.
 */
import { type Cell, cellHtml, cellMarkdown, cellText, hintHtml } from "./table-cells.js";

export interface Column {
  readonly title: string;
  /** Code, the default, keeps its spaces. A name breaks anywhere if it is long, and prose at words. */
  readonly kind?: "code" | "number" | "name" | "prose";
  /** The heading's tooltip. */
  readonly hint?: string;
  /** Leaves the column out if all its cells are empty. */
  readonly optional?: boolean;
}

export interface Table {
  readonly columns: readonly Column[];
  readonly rows: readonly (readonly Cell[])[];
}

/** One long cell does not push the rest of a text table's rows out of sight. */
const WIDEST_PADDING = 64;
const LONGEST_UNBROKEN_NAME = 36;

const CELL_STYLES = {
  code: "text-align:left;white-space:pre",
  number: "text-align:right;white-space:pre",
  name: "text-align:left;word-break:break-all;min-width:22em",
  prose: "text-align:left;font-family:sans-serif;min-width:16em",
};
const SPACING = "padding:2px 7px;vertical-align:top";

/** MathJax leaves alone what has these classes. It would typeset a name such as `a$b$c`. */
export const NO_MATH = 'class="mathjax_ignore tex2jax_ignore"';

function withoutEmptyColumns({ columns, rows }: Table): Table {
  const kept = columns.map(
    ({ optional }, k) => !optional || rows.some((row) => cellText(row[k]) !== ""),
  );
  return {
    columns: columns.filter((_, k) => kept[k]),
    rows: rows.map((row) => columns.map((_, k) => row[k]).filter((_, k) => kept[k])),
  };
}

function cellStyle({ kind = "code" }: Column, cell: Cell): string {
  const length = kind === "name" || kind === "prose" ? cellText(cell).length : Infinity;
  if (length > LONGEST_UNBROKEN_NAME) return CELL_STYLES[kind];
  return CELL_STYLES.code + (kind === "prose" ? ";font-family:sans-serif" : "");
}

export function tableHtml(table: Table): string {
  const { columns, rows } = withoutEmptyColumns(table);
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
    `<tbody>${body.join("\n")}</tbody></table></div>`
  );
}

export function tableMarkdown(table: Table): string {
  const { columns, rows } = withoutEmptyColumns(table);
  return [
    columns.map(({ title }) => cellMarkdown(title)),
    columns.map(({ kind }) => (kind === "number" ? "--:" : ":--")),
    ...rows.map((row) => row.map(cellMarkdown)),
  ]
    .map((cells) => `| ${cells.join(" | ")} |`)
    .join("\n");
}

export function tableText(table: Table): string {
  const { columns, rows } = withoutEmptyColumns(table);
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
