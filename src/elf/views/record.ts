/** A record as a table of its raw fields, with what each of them means. */
import { FixedListing, type Part } from "../../support/listing.js";
import { type Cell, LINE_BREAK, type Span } from "../../support/table-cells.js";
import type { Meaning } from "../constants/names.js";
import { hex } from "../format.js";
import type { ElfItem } from "../item.js";
import type { RecordView } from "../presenter.js";
import type { Layout } from "../records.js";
import { guardedCell } from "./guards.js";

/** What a field's value stands for. */
export type Interpretation = string | undefined | readonly Meaning[];

/** What tells one sort of record from another. */
export interface RecordStyle<Item> {
  readonly layout: Layout;
  title(item: Item): string;
  interpret(item: Item, field: string): Interpretation;
}

/** The fields whose values read better in hexadecimal. */
const HEXADECIMAL = /_(entry|..off|flags|[vp]?addr|offset|value|tag|val)$|^(st|r)_info$/;

function meaningCell(meaning: Interpretation): Cell {
  if (typeof meaning !== "object") return meaning;
  const lines = meaning.map(({ name, description }): Span[] => [
    LINE_BREAK,
    { text: name, style: "strong" },
    { text: ` ${description}` },
  ]);
  return lines.flat().slice(1);
}

export function fieldTable<Item extends ElfItem>(style: RecordStyle<Item>, item: Item): Part {
  const rows = Object.entries(item.raw).map(([field, value]) => [
    field,
    HEXADECIMAL.test(field) || value > 2 ** 28 ? hex(value) : value,
    guardedCell(() => meaningCell(style.interpret(item, field))),
    style.layout[field][1],
  ]);
  const columns = [
    { title: "field" },
    { title: "value", kind: "number" },
    { title: "meaning", kind: "prose", optional: true },
    { title: "what the field is", kind: "prose" },
  ] as const;
  return { table: { columns, rows } };
}

/** A view that shows a record as its fields. */
export function recordView<Item extends ElfItem>(style: RecordStyle<Item>): RecordView<Item> {
  const parts = (item: Item): Part[] => [{ heading: style.title(item) }, fieldTable(style, item)];
  return { parts, explain: (item) => new FixedListing(parts(item)) };
}
