/** The cells that a program was traced in, with each operator or call that is part of it marked. */
import { escapeHtml } from "../../support/bundle.js";
import type { Source } from "../../support/sites.js";
import { printable } from "../../support/table-cells.js";
import { CODE_FONT, tag } from "../markup.js";
import type { Links } from "./links.js";
import { type Place, placeOf } from "./places.js";

/** Of a longer cell, only the marked lines and their neighbours show. */
const SHORT_CELL = 12;
/** Of a longer run of unmarked text, only the ends show. */
const LONGEST_RUN = 160;

/** The hanging indent tells a wrapped line from a new one. */
const LINE_STYLE = "white-space:pre-wrap;overflow-wrap:anywhere;padding-left:2em;text-indent:-2em";

interface Mark extends Place {
  readonly html: string;
}

/** Undefined if nothing was traced in a cell. */
export function sourcePane(links: Links): string | undefined {
  const marks = new Map<Source, Mark[]>();
  for (const site of links.sites) {
    const place = placeOf(site);
    if (!place) continue;
    const subjects = links.subjectsAt(site);
    const style = `${links.backgroundOf(subjects[0])};border-radius:3px;padding:1px 2px`;
    const html = tag("span", { ...links.attributeOf(subjects), style }, asHtml(place.token));
    if (!marks.has(place.source)) marks.set(place.source, []);
    marks.get(place.source)!.push({ ...place, html });
  }
  if (marks.size === 0) return undefined;
  return [...marks].map(([source, own]) => cellHtml(source, own)).join("");
}

function cellHtml({ label, text }: Source, marks: readonly Mark[]): string {
  let start = 0;
  let next = 0;
  const lines = text
    .trimEnd()
    .split("\n")
    .map((line) => {
      const first = next;
      while (next < marks.length && marks[next].offset <= start + line.length) next++;
      const found = { text: line.trimEnd(), start, marks: marks.slice(first, next) };
      start += line.length + 1;
      return found;
    });
  const isShown = (i: number): boolean =>
    lines.length <= SHORT_CELL || [i - 1, i, i + 1].some((k) => lines[k]?.marks.length > 0);
  const shown = lines.map((line, i) => {
    if (!isShown(i))
      return i === 0 || isShown(i - 1) ? tag("div", { style: "opacity:0.6" }, "⋮") : "";
    const style = LINE_STYLE + (line.marks.length > 0 ? "" : ";opacity:0.6");
    return tag("div", { style }, lineHtml(line.text, line.start, line.marks) || " ");
  });
  return (
    tag("div", { style: "font-size:11px;opacity:0.7" }, asHtml(label)) +
    tag("div", { style: `${CODE_FONT};line-height:1.7;margin-bottom:8px` }, ...shown)
  );
}

function lineHtml(text: string, start: number, marks: readonly Mark[]): string {
  let html = "";
  let done = 0;
  for (const mark of marks) {
    html += asHtml(text.slice(done, mark.offset - start)) + mark.html;
    done = mark.offset - start + mark.token.length;
  }
  return html + asHtml(text.slice(done));
}

function asHtml(text: string): string {
  const half = LONGEST_RUN / 2;
  const short = text.length > LONGEST_RUN ? `${text.slice(0, half)}…${text.slice(-half)}` : text;
  return escapeHtml(printable(short.replaceAll("\t", "  ")));
}
