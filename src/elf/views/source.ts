/** Lines of source beside the instructions that they became. */
import type { Part } from "../../support/listing.js";
import type { Span } from "../../support/table-cells.js";
import type { ElfInstruction, ElfSourceLine } from "../code/instruction.js";
import type { ElfLineRow, ElfLineTable } from "../dwarf/line-table.js";
import { hex } from "../format.js";
import type { Presenter } from "../presenter.js";
import { COLOURS } from "./highlights.js";
import { listView } from "./list.js";

const LONGEST_LINE = 64;
const MOST_FILES = 4;

function shortName(path: string): string {
  return path.split(/[\\/]/).at(-1)!;
}

function lineText(text: string | undefined): string {
  const line = text?.trim().replace(/\s+/g, " ") ?? "";
  return line.length > LONGEST_LINE
    ? `${line.slice(0, LONGEST_LINE - 1).replace(/\p{Cs}$/u, "")}…`
    : line;
}

/** A line's text stands where its run of instructions starts. Its number, in its colour, goes on. */
export function sourceCells(instructions: readonly ElfInstruction[]): Span[][] {
  const home = instructions.find(({ source }) => source)?.source?.file;
  const colours = new Map<string, number>();
  let previous: string | undefined;
  return instructions.map(({ source }) => {
    if (!source) return [];
    const { file, line, column, text } = source;
    const key = `${file}:${line}`;
    if (!colours.has(key)) colours.set(key, colours.size % COLOURS);
    const place = file === home ? String(line) : `${shortName(file)}:${line}`;
    const number = {
      text: place,
      highlight: colours.get(key),
      hint: column ? `${key}:${column}` : key,
    };
    if (key === previous) return [{ ...number, isFaint: true, plain: "" }];
    previous = key;
    return text
      ? [number, { text: ` ${lineText(text)}`, hint: text.trim().slice(0, 500) }]
      : [number];
  });
}

/** Which files the lines are from, and why some have no text. */
export function sourceNotes(
  sources: readonly (ElfSourceLine | undefined)[],
  lines: ElfLineTable,
): Part[] {
  const files = [...new Set(sources.flatMap((source) => source?.file ?? []))];
  const notes = files.slice(0, MOST_FILES).map((file) => {
    const reason = lines.whyNoText(file);
    return reason ? `${file} (no text, as ${reason})` : file;
  });
  if (files.length > MOST_FILES) notes.push(`${files.length - MOST_FILES} more`);
  const isLacking = files.some((file) => lines.whyNoText(file));
  const advice = isLacking
    ? " To give a file's text, use openElf(…, { sources: { name: text } })."
    : "";
  return files.length > 0 ? [{ note: `Source: ${notes.join(", ")}.${advice}` }] : [];
}

export const LINE_ROW_VIEW = listView<ElfLineRow>([
  { title: "address", kind: "number", cell: ({ address }) => hex(address) },
  { title: "section", kind: "name", optional: true, cell: ({ section }) => section?.name },
  { title: "file", kind: "name", cell: ({ file }) => [{ text: shortName(file), hint: file }] },
  { title: "line", kind: "number", cell: ({ line }) => line },
  { title: "column", kind: "number", optional: true, cell: ({ column }) => column || "" },
  {
    title: "marks",
    optional: true,
    cell: (row) => (row.isEnd ? "end" : row.isStatement ? "statement" : ""),
  },
  { title: "source", optional: true, cell: (row) => (row.isEnd ? "" : lineText(row.text)) },
]);

export const LINE_TABLE_VIEW: Presenter["lineTable"] = {
  parts: ({ rows }) =>
    rows.length > 0
      ? rows.tableParts(50, "Use .rows.page(2) for the next, or .rows.where({ … }).")
      : [{ note: "This file has no line table. Compile it with -g, and do not strip it." }],
};
