/** Shows damage in the place of what it spoils, so that the rest of a view still appears. */
import type { Part } from "../../support/listing.js";
import type { Cell, Span } from "../../support/table-cells.js";
import { attempt, ElfError } from "../errors.js";

export function problemCell(error: ElfError): Span[] {
  return [{ text: error.message, style: "problem" }];
}

/** The first few of some problems, a line each. */
export function problemParts(problems: readonly ElfError[]): Part[] {
  return problems.slice(0, 10).map((problem) => ({ text: problemCell(problem) }));
}

/** A cell's contents, or the error that reading them gave. */
export function guardedCell(read: () => Cell): Cell {
  const cell = attempt(read);
  return cell instanceof ElfError ? problemCell(cell) : cell;
}

/** Some parts of a listing, or the error that reading them gave. */
export function guardedParts(read: () => Part[]): Part[] {
  const parts = attempt(read);
  return parts instanceof ElfError ? problemParts([parts]) : parts;
}
