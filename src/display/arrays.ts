/** Lays out nested arrays of numbers as vectors and matrices, in text and in HTML. */

export type Entry = number | boolean;
export type Nested = Entry | readonly Nested[];

/** A long axis keeps only its ends; `undefined` stands for what lies between. */
type Elided = Entry | undefined | readonly Elided[];

const DIGITS = 6;
/** The longest that an axis is shown whole, and how much of each end a longer one keeps. */
const VECTOR_AXIS = { longest: 16, kept: 5 };
const MATRIX_AXIS = { longest: 12, kept: 4 };
const OUTER_AXIS = { longest: 4, kept: 1 };
/** More axes than this multiply into more matrices than anyone reads. */
const MOST_OUTER_AXES = 2;

/** Six significant digits; 32-bit whole numbers in full. */
export function formatEntry(entry: Entry): string {
  if (typeof entry === "boolean" || !Number.isFinite(entry)) return String(entry);
  const size = Math.abs(entry);
  if (Number.isInteger(entry) && size < 2 ** 32) return String(entry);
  const rounded = Number(entry.toPrecision(DIGITS));
  return size < 1e-4 || size >= 10 ** DIGITS ? rounded.toExponential() : String(rounded);
}

const isList = (part: Elided): part is readonly Elided[] => Array.isArray(part);
const rankOf = (part: Elided): number => (isList(part) ? 1 + rankOf(part[0]) : 0);

function elide(part: Nested, rank = rankOf(part), depth = 0): Elided {
  if (!Array.isArray(part)) return part;
  const inner = (item: Nested): Elided => elide(item, rank, depth + 1);
  if (rank - depth > 2 + MOST_OUTER_AXES && part.length > 1) return [inner(part[0]), undefined];
  const { longest, kept } = rank === 1 ? VECTOR_AXIS : rank - depth > 2 ? OUTER_AXIS : MATRIX_AXIS;
  if (part.length <= longest) return part.map(inner);
  return [...part.slice(0, kept).map(inner), undefined, ...part.slice(-kept).map(inner)];
}

/** An entry's text in two parts, which meet where the decimal point is. */
function splitAtPoint(entry: Elided): [whole: string, fraction: string] {
  const text = entry === undefined ? "…" : formatEntry(entry as Entry);
  const point = text.search(/\.|(?<=\d)e/);
  return point < 0 ? [text, ""] : [text.slice(0, point), text.slice(point)];
}

/** Gives the text of an entry, padded so that the decimal points in its column line up. */
function columnAligner(rows: readonly Elided[]): (entry: Elided, column: number) => string {
  const widths: [whole: number, fraction: number][] = [];
  for (const row of rows.filter(isList)) {
    row.map(splitAtPoint).forEach(([whole, fraction], j) => {
      const [left, right] = widths[j] ?? [0, 0];
      widths[j] = [Math.max(left, whole.length), Math.max(right, fraction.length)];
    });
  }
  return (entry, column) => {
    const [whole, fraction] = splitAtPoint(entry);
    return whole.padStart(widths[column][0]) + fraction.padEnd(widths[column][1]);
  };
}

/** Nested brackets, one row a line, with the columns aligned. */
export function arrayText(array: Nested): string {
  return textOf(elide(array), 1);
}

function textOf(part: Elided, indent: number): string {
  if (!isList(part)) return splitAtPoint(part).join("");
  const rank = rankOf(part);
  if (rank === 1) return `[${part.map((entry) => textOf(entry, indent)).join(", ")}]`;
  const align = rank === 2 ? columnAligner(part) : undefined;
  const lines = part.map((item) =>
    align && isList(item) ? `[${item.map(align).join(", ")}]` : textOf(item, indent + 1),
  );
  return `[${lines.join(`,${rank === 2 ? "\n" : "\n\n"}${" ".repeat(indent)}`)}]`;
}

/** Bracketed grids in the colour of the surrounding text, so that they suit every theme. */
export function arrayHtml(array: Nested): string {
  const parts = htmlOf(elide(array), []).join("");
  return `<div style="display:flex;flex-wrap:wrap;align-items:center;gap:0.6em 1.2em">${parts}</div>`;
}

function htmlOf(part: Elided, path: readonly number[]): string[] {
  if (!isList(part)) return [`<span>${textOf(part, 0)}</span>`];
  const rank = rankOf(part);
  if (rank > 2) {
    const gap = part.indexOf(undefined);
    const indexOf = (i: number): number => (gap >= 0 && i > gap ? i - part.length : i);
    return part.flatMap((item, i) => htmlOf(item, [...path, indexOf(i)]));
  }
  const label = path.length ? `<div style="opacity:0.6">[${path.join(", ")}]</div>` : "";
  return [`<div>${label}${gridHtml(rank === 1 ? [part] : part)}</div>`];
}

function gridHtml(rows: readonly Elided[]): string {
  const first = rows[0] as readonly Elided[];
  const align = columnAligner(rows);
  const cell = (entry: Elided, column: number): string =>
    `<span${entry === undefined ? "" : ` title="${entry}"`}>${align(entry, column)}</span>`;
  const dots = (_: Elided, column: number): string =>
    `<span>${align(undefined, column).replace("…", first[column] === undefined ? "⋱" : "⋮")}</span>`;
  const cells = rows.flatMap((row) => (isList(row) ? row.map(cell) : first.map(dots)));
  const bracket = (open: string): string =>
    `<div style="width:0.35em;border:1px solid currentColor;border-${open}:none"></div>`;
  const grid = `display:grid;grid-template-columns:repeat(${first.length || 1},auto)`;
  return (
    `<div style="display:flex">${bracket("right")}` +
    `<div style="${grid};gap:0.1em 1.2em;padding:0.2em;white-space:pre">${cells.join("")}</div>` +
    `${bracket("left")}</div>`
  );
}
