/** Each stencil beside the bytes and instructions that it became. */
import type { ElfInstruction } from "../../elf/code/disassembler.js";
import { escapeHtml } from "../../support/bundle.js";
import { cellHtml, type Span } from "../../support/table-cells.js";
import { rowsOf } from "../machine-code.js";
import { CELL, LINE, row, TABLE, tag } from "../markup.js";
import type { PlacedStencil } from "../patches.js";
import { isDerivative, type Links, siteOf, type Subject } from "./links.js";
import { placeOf, positionText } from "./places.js";

const LONGEST_NAME = 14;
/** x86-64's long instructions take two lines, where one would push the code below the source. */
const WRAPS = "white-space:normal";

/** A stencil of the program, and all that the view knows about it. */
export interface Entry {
  readonly stencil: PlacedStencil;
  /** Its C. */
  readonly statement: string;
  readonly instructions: readonly ElfInstruction[];
  readonly subjects: readonly Subject[];
}

export function codePane(entries: readonly Entry[], links: Links): string {
  const heading = (text: string, colspan: number): string => {
    const style = `${CELL};padding:0 6px 0 0;font-family:sans-serif;font-size:12px;border-bottom:${LINE}`;
    return tag("th", { colspan, style }, text);
  };
  const head = tag("thead", {}, row({}, heading("Stencils", 3), heading("Patched code", 3)));
  return tag("table", { style: TABLE }, head, ...entries.map((entry) => entryHtml(entry, links)));
}

/** Where a subject came from, such as "*" or "∂ sqrt", with its position as a tooltip. */
export function originOf(subject: Subject | undefined): Span | undefined {
  const place = subject && placeOf(siteOf(subject));
  if (!place) return undefined;
  const [sign, words] = isDerivative(subject) ? ["∂ ", "The derivative of "] : ["", ""];
  const position = positionText(place);
  const text = sign + shortened(place.token);
  return { text, hint: `${words}${place.token} at ${position}`, plain: `${text} at ${position}` };
}

function entryHtml({ stencil, statement, instructions, subjects }: Entry, links: Links): string {
  const origin = originOf(subjects[0]);
  const fills = new Set(
    stencil.holes.filter(({ name }) => name !== "CONTINUE").map(({ meaning }) => meaning),
  );
  const filled = [...fills].map((fill) =>
    shortened(fill.replace(/^slot of /, "").replace(/^stencil /, "→ ")),
  );
  const code = rowsOf(stencil, instructions);
  const spanning = (html: string, style = "", title?: string): string =>
    tag(
      "td",
      { rowspan: code.length > 1 ? code.length : undefined, style: `${CELL};${style}`, title },
      html,
    );
  const names = [
    spanning(String(stencil.position), "text-align:right;opacity:0.6;padding-right:0"),
    spanning(
      `${escapeHtml(stencil.name)} ${cellHtml([{ text: filled.filter(Boolean).join(", "), style: "muted" }])}`,
      "",
      statement,
    ),
    spanning(origin ? cellHtml([origin]) : ""),
  ];
  const cell = (html: string, style = ""): string => tag("td", { style: `${CELL};${style}` }, html);
  const rows = code.map(({ address, bytes, instruction }, i) =>
    row(
      {},
      ...(i === 0 ? names : []),
      cell(address, "text-align:right;opacity:0.6;padding:1px 0"),
      cell(bytes.map(bytesHtml).join(""), WRAPS),
      cell(cellHtml(instruction), WRAPS),
    ),
  );
  const style = links.backgroundOf(subjects[0]);
  // A stencil that moves a register onto itself, say, has no bytes at all.
  return tag(
    "tbody",
    { ...links.attributeOf(subjects), style },
    ...(rows.length > 0 ? rows : [row({}, ...names)]),
  );
}

/** Colours are for links here, so what was patched is underlined. */
function bytesHtml({ text, highlight, hint }: Span): string {
  if (highlight === undefined) return text;
  return tag(
    "span",
    { style: "font-weight:bold;text-decoration:underline;white-space:pre", title: hint },
    text,
  );
}

function shortened(name: string): string {
  return name.length > LONGEST_NAME ? `${name.slice(0, LONGEST_NAME - 1)}…` : name;
}
