/** The title and the legend, which go above the axes so that they never hide data. */
import { counted } from "../../support/listing.js";
import type { Mark } from "../scene.js";
import { element, label, shortened, widthOf } from "../svg.js";
import { pen } from "./shapes.js";

const EDGE = 12;
const LINE = 19;
const SWATCH = 18;
const MOST_ENTRIES = 24;

export interface Heading {
  readonly markup: string;
  readonly height: number;
  /** The width that the text needs. */
  readonly width: number;
}

export function headingOf(
  title: string | undefined,
  marks: readonly Mark[],
  room: number,
): Heading {
  const parts: string[] = [];
  let y = 14;
  let width = 0;
  if (title) {
    const text = shortened(title, (room - EDGE) / 1.05);
    parts.push(label(text, EDGE, y, { "font-size": 13, "font-weight": "bold" }));
    width = EDGE + 1.1 * widthOf(text);
    y += LINE;
  }
  let x = EDGE;
  for (const [name, mark] of legendEntries(marks)) {
    const text = shortened(name, room - 2 * EDGE - SWATCH);
    const length = SWATCH + 6 + widthOf(text);
    if (x > EDGE && x + length > room) [x, y] = [EDGE, y + LINE];
    parts.push(mark ? swatch(mark, x, y) : "", label(text, x + SWATCH + 6, y));
    width = Math.max(width, x + length);
    x += length + EDGE;
  }
  if (x > EDGE) y += LINE;
  return { markup: parts.join(""), height: y - 4, width: Math.min(room, Math.ceil(width)) };
}

function legendEntries(marks: readonly Mark[]): [string, Mark?][] {
  const byLabel = new Map<string, Mark>();
  for (const mark of marks) {
    if (mark.style.label && !byLabel.has(mark.style.label)) byLabel.set(mark.style.label, mark);
  }
  const entries: [string, Mark?][] = [...byLabel].slice(0, MOST_ENTRIES);
  const hidden = byLabel.size - entries.length;
  return hidden > 0 ? [...entries, [counted(hidden, "other")]] : entries;
}

function swatch({ kind, style }: Mark, x: number, y: number): string {
  if (kind !== "points" && kind !== "bars") {
    return element("path", { d: `M${x} ${y}h${SWATCH}`, ...pen(style, kind === "arm" ? 5 : 2) });
  }
  const cap = { "stroke-linecap": kind === "bars" ? "square" : undefined };
  return element("path", {
    d: `M${x + SWATCH / 2} ${y}h0`,
    ...pen({ ...style, dashed: false }, 9),
    ...cap,
  });
}
