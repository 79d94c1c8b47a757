/** What the header, sections, symbols and the rest share: raw fields that explain themselves. */
import { FixedListing, Listing, type Part } from "../support/listing.js";
import { type Cell, LINE_BREAK, type Span } from "../support/table-cells.js";
import type { Meaning } from "./constants/names.js";
import { attempt, ElfError } from "./errors.js";
import { hex } from "./format.js";
import type { Layout } from "./records.js";

/** What a field's value stands for. */
export type Interpretation = string | undefined | readonly Meaning[];

/** The fields whose values read better in hexadecimal. */
const HEXADECIMAL = /_(entry|..off|flags|[vp]?addr|offset|value|tag|val)$|^(st|r)_info$/;

export function problemCell(error: ElfError): Span[] {
  return [{ text: error.message, style: "problem" }];
}

/** A cell's contents, or the error that reading them gave. */
export function guardedCell(read: () => Cell): Cell {
  const cell = attempt(read);
  return cell instanceof ElfError ? problemCell(cell) : cell;
}

/** Some parts of a listing, or the error that reading them gave. */
export function guardedParts(read: () => Part[]): Part[] {
  const parts = attempt(read);
  return parts instanceof ElfError ? [{ text: problemCell(parts) }] : parts;
}

function meaningCell(meaning: Interpretation): Cell {
  if (typeof meaning !== "object") return meaning;
  const lines = meaning.map(({ name, description }): Span[] => [
    LINE_BREAK,
    { text: name, style: "strong" },
    { text: ` ${description}` },
  ]);
  return lines.flat().slice(1);
}

/** One record of an ELF file. */
export abstract class ElfItem extends Listing {
  /** The fields as they are in the file, under the names that the ELF standard gives them. */
  abstract get raw(): Readonly<Record<string, number | bigint>>;

  /** Plain data. Addresses and addends are strings that `BigInt()` reads back without loss. */
  abstract toJSON(): Record<string, unknown>;

  /** Every raw field, with its value, what that value means, and what the field is for. */
  explain(): Listing {
    return new FixedListing([{ heading: this.title }, this.fieldTable()]);
  }

  protected abstract get title(): string;
  protected abstract get layout(): Layout;
  protected abstract interpret(field: string): Interpretation;

  protected parts(): Part[] {
    return [{ heading: this.title }, this.fieldTable()];
  }

  protected fieldTable(): Part {
    const rows = Object.entries(this.raw).map(([field, value]) => [
      field,
      HEXADECIMAL.test(field) || value > 2 ** 28 ? hex(value) : value,
      guardedCell(() => meaningCell(this.interpret(field))),
      this.layout[field][1],
    ]);
    const columns = [
      { title: "field" },
      { title: "value", kind: "number" },
      { title: "meaning", kind: "prose", optional: true },
      { title: "what the field is", kind: "prose" },
    ] as const;
    return { table: { columns, rows } };
  }
}
