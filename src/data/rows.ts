/** Splits the text of a CSV file into rows of equal length. */
import Papa from "papaparse";
import { parseNumber } from "./numbers.js";

export interface Row {
  /** The line of the file on which it starts, from 1. */
  readonly line: number;
  readonly fields: string[];
}

/** Where several fit, the earlier is the less likely to be part of a value. */
const DELIMITERS = ["\t", ";", "|", ","];
const ROWS_TO_GUESS_FROM = 50;

export function splitRows(
  whole: string,
  name: string,
  options: { delimiter?: string; skipLines?: number; decimal?: string },
): { rows: Row[]; delimiter: string } {
  const { delimiter: given, skipLines = 0, decimal } = options;
  let start = 0;
  for (let line = 0; line < skipLines && start < whole.length; line++) {
    start = whole.indexOf("\n", start) + 1 || whole.length;
  }
  // Excel takes a first line such as "sep=;" for the delimiter.
  const [declaration = "", declared] =
    /^"?sep=(.)"?.*\n/.exec(whole.slice(start, start + 1000)) ?? [];
  const text = whole.slice(start + declaration.length);
  const firstLine = skipLines + (declaration ? 2 : 1);
  const delimiter = given ?? declared ?? guessDelimiter(text, decimal);
  const all = parse(text, delimiter, firstLine, (line, problem) => {
    throw new Error(`Line ${line} of ${name} has ${problem}.`);
  });
  const rows = all.filter(hasValues);
  checkWidths(rows, name, delimiter);
  return { rows: rows.every(hasOneField) ? withGaps(all) : rows, delimiter };
}

const hasValues = ({ fields }: Row): boolean => fields.some((field) => field !== "");
const hasOneField = ({ fields }: Row): boolean => fields.length === 1;

/**
 * In a table of one column, a spreadsheet saves an empty cell as an empty line. To drop that line
 * would move every later sample.
 */
function withGaps(rows: Row[]): Row[] {
  return rows.slice(rows.findIndex(hasValues), rows.findLastIndex(hasValues) + 1);
}

function parse(
  text: string,
  delimiter: string,
  firstLine: number,
  fail?: (line: number, problem: string) => never,
): Row[] {
  const rows: Row[] = [];
  let line = firstLine;
  Papa.parse<string[]>(text, {
    delimiter,
    newline: "\n",
    preview: fail ? 0 : ROWS_TO_GUESS_FROM,
    step({ data, errors: [error] }) {
      if (error)
        fail?.(
          line,
          error.code === "MissingQuotes"
            ? "a quote that is never closed"
            : "a quote in the middle of a quoted value",
        );
      const fields = data.map((field) => field.trim());
      // To the parser, a quote after a space is an ordinary character.
      const stray = data.find((field) => /^\s+"[^]*"\s*$/.test(field));
      if (stray) fail?.(line, `a space before the quoted value ${stray.trim()}. Remove that space`);
      rows.push({ line, fields });
      for (const field of data) if (field.includes("\n")) line += field.split("\n").length - 1;
      line++;
    },
  });
  return rows;
}

/** The one that gives the most rows of the same width, if that is more than one field. */
function guessDelimiter(text: string, decimal?: string): string {
  const scores = DELIMITERS.map((delimiter) => {
    const counts = new Map<number, number>();
    for (const {
      fields: { length },
    } of parse(text, delimiter, 1).filter(hasValues)) {
      if (length > 1) counts.set(length, (counts.get(length) ?? 0) + 1);
    }
    return Math.max(0, ...counts.values());
  });
  const best = Math.max(...scores);
  const guess = best === 0 ? "," : DELIMITERS[scores.indexOf(best)];
  if (guess !== decimal) return guess;
  // Under a single name, the commas of numbers are decimal marks.
  const [first, ...rest] = parse(text, guess, 1).filter(hasValues);
  const isNumber = ({ fields }: Row): boolean =>
    fields.length === 1 || parseNumber(fields.join(), ",", true) !== undefined;
  return first && hasOneField(first) && rest.every(isNumber) ? ";" : guess;
}

function checkWidths(rows: Row[], name: string, delimiter: string): void {
  const filled = ({ fields }: Row): number => fields.findLastIndex((field) => field !== "") + 1;
  const start = rows.findIndex((row) => filled(row) > 1);
  const hasOnlyNames = start > 0 && rows[start].fields.every((field) => !/^[-+]?\d/.test(field));
  if (hasOnlyNames) {
    throw new Error(
      `Line ${rows[0].line} of ${name} looks like a title or a comment, and the table seems to ` +
        `start on line ${rows[start].line}. If so, pass { skipLines: ${rows[start].line - 1} }.`,
    );
  }
  const [first] = rows;
  for (const row of rows) {
    // Delimiters at the end of a line add no values.
    if (row.fields.length >= filled(first) && filled(row) <= first.fields.length) continue;
    const advice =
      delimiter === "," && hasOneField(first) && row.fields.length === 2
        ? 'If that is a decimal comma, pass { decimal: "," }. Otherwise correct'
        : "Correct";
    throw new Error(
      `Line ${row.line} of ${name} has ${row.fields.length} fields, but line ${first.line} has ` +
        `${first.fields.length}. ${advice} it, or pass the right delimiter or skipLines.`,
    );
  }
}
