/** Lays out arrays of numbers as vectors and matrices, in text and in HTML. */

export type Entry = number | boolean;

/** An array whose entries are fetched only if they are shown. */
export interface Entries {
  readonly shape: readonly number[];
  /** The entry at a position in row-major order. */
  at(position: number): Entry;
}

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

function elide(array: Entries, axis = 0, position = 0): Elided {
  const rank = array.shape.length;
  if (axis === rank) return array.at(position);
  const extent = array.shape[axis];
  const parts = (first: number, length: number): Elided[] =>
    Array.from({ length }, (_, i) => elide(array, axis + 1, position * extent + first + i));
  if (rank - axis > 2 + MOST_OUTER_AXES && extent > 1) return [...parts(0, 1), undefined];
  const { longest, kept } = rank === 1 ? VECTOR_AXIS : rank - axis > 2 ? OUTER_AXIS : MATRIX_AXIS;
  if (extent <= longest) return parts(0, extent);
  return [...parts(0, kept), undefined, ...parts(extent - kept, kept)];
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
export function arrayText(array: Entries): string {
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

/** Only the styles that JupyterLab keeps in an untrusted notebook, and no colour of our own. */
const SIDE_BY_SIDE = "display:inline-block;vertical-align:middle;margin:2px 12px 2px 0";
const BRACKETS =
  "border-left:2px solid;border-right:2px solid;border-radius:6px;padding:2px 8px;white-space:pre";

/** Each vector or matrix between brackets, with the full numbers in tooltips. */
export function arrayHtml(array: Entries): string {
  return htmlOf(elide(array), []).join("");
}

function htmlOf(part: Elided, path: readonly number[]): string[] {
  if (!isList(part)) return [`<div style="${SIDE_BY_SIDE}">${textOf(part, 0)}</div>`];
  const rank = rankOf(part);
  if (rank > 2) {
    const gap = part.indexOf(undefined);
    const indexOf = (i: number): number => (gap >= 0 && i > gap ? i - part.length : i);
    return part.flatMap((item, i) => htmlOf(item, [...path, indexOf(i)]));
  }
  const label = path.length ? `<div style="opacity:0.6">[${path.join(", ")}]</div>` : "";
  return [`<div style="${SIDE_BY_SIDE}">${label}${gridHtml(rank === 1 ? [part] : part)}</div>`];
}

function gridHtml(rows: readonly Elided[]): string {
  const align = columnAligner(rows);
  const cell = (entry: Elided, column: number): string =>
    entry === undefined ? "…" : `<span title="${entry}">${align(entry, column)}</span>`;
  const dots = (_: Elided, column: number): string => align(undefined, column).replace("…", ":");
  const lines = rows.map((row) => (isList(row) ? row.map(cell) : (rows[0] as Elided[]).map(dots)));
  return `<div style="${BRACKETS}">${lines.map((line) => line.join("  ")).join("<br>")}</div>`;
}
