/** `readCsv`: a table of measurements as typed columns. */
import { checkOptions, FLAG, type Rule, TEXT } from "../pictures/options.js";
import { platform } from "../support/platform.js";
import { decodeText } from "./decode.js";
import { type DecimalMark, isCode, looksNumeric, markIn, parseNumber } from "./numbers.js";
import { type Row, splitRows } from "./rows.js";

/** What a column of a CSV file holds. */
export type ColumnKind = "number" | "text";

/** The settings of `readCsv`. */
export interface CsvOptions<Kinds = Record<string, ColumnKind>> {
  /** The kinds of some columns, by name. They must exist, and TypeScript then knows their types. */
  readonly columns?: Kinds;
  /** By default a comma, a semicolon, a tab or a bar, whichever fits. */
  readonly delimiter?: string;
  /** The decimal mark. Giving it also allows groups of thousands, as in 1,234.5. */
  readonly decimal?: "." | ",";
  /** Such as "windows-1252". UTF-8 and UTF-16 are recognised. */
  readonly encoding?: string;
  /** How many lines come before the table. */
  readonly skipLines?: number;
  /** False if no row names the columns. They are then column1, column2 and so on. */
  readonly header?: boolean;
  /** What stands for a missing number, besides nothing, NaN, NA, N/A, #N/A, None and null. */
  readonly missing?: readonly string[];
}

/** What `readCsv` gives: a `Float64Array` for each column of numbers, and strings for any other. */
export type CsvColumns<Kinds> = {
  [Name in keyof Kinds]: Kinds[Name] extends "number" ? Float64Array : string[];
  // eslint-disable-next-line @typescript-eslint/no-explicit-any -- only the file knows their kinds
} & Record<string, any>;

const MOST_BYTES = 64 << 20;
const MISSING = /^(|nan|na|#?n\/a|none|null)$/i;

const isKinds = (value: unknown): boolean =>
  typeof value === "object" &&
  value !== null &&
  Object.values(value).every((kind) => kind === "number" || kind === "text");

const RULES: Record<keyof CsvOptions, Rule> = {
  columns: ['like { time: "number", name: "text" }', isKinds],
  delimiter: ["one character", (value) => typeof value === "string" && /^[^"\r\n]$/.test(value)],
  decimal: ['"." or ","', (value) => value === "." || value === ","],
  encoding: TEXT,
  skipLines: [
    "a whole number from 0",
    (value) => Number.isInteger(value) && (value as number) >= 0,
  ],
  header: FLAG,
  missing: [
    "a list of strings",
    (value) => Array.isArray(value) && value.every((x) => typeof x === "string"),
  ],
};

/**
 * Reads a CSV file, given its path or its bytes, as columns by name. A column of numbers is a
 * `Float64Array`, with NaN where a value is missing; any other is an array of strings. What could
 * be read in two ways is refused, with its line.
 *
 * ```ts
 * const { time, angle } = readCsv("swing.csv");
 * plot(time, angle);
 * ```
 */
export function readCsv<const Kinds extends Record<string, ColumnKind> = Record<never, never>>(
  source: string | URL | Uint8Array,
  options: CsvOptions<Kinds> = {},
): CsvColumns<Kinds> {
  const {
    columns: kinds = {} as Kinds,
    header = true,
    missing = [],
  } = checkOptions(options, RULES);
  const name = source instanceof Uint8Array ? "the CSV data" : String(source);
  const text = decodeText(bytesOf(source, name), name, options.encoding);
  const { rows, delimiter } = splitRows(text, name, options);
  if (rows.length === 0) throw new Error(`There is no table in ${name}: it is empty.`);
  const names = header ? namesIn(rows[0], name) : rows[0].fields.map(() => "");
  const body = header ? rows.slice(1) : rows;

  const columns = names.flatMap((given, index): Column[] => {
    const values = body.map(({ fields }) => fields[index] ?? "");
    if (given === "" && values.every((value) => value === "")) return [];
    const label = given || `column${index + 1}`;
    return [{ label, values, kind: Object.hasOwn(kinds, label) ? kinds[label] : undefined }];
  });
  const labels = columns.map(({ label }) => label);
  const twice = labels.find((label, index) => labels.indexOf(label) !== index);
  if (twice) throw new Error(`Line ${rows[0].line} of ${name} names the column "${twice}" twice.`);
  const absent = Object.keys(kinds).find((label) => !labels.includes(label));
  if (absent !== undefined)
    throw new Error(`There is no column "${absent}" in ${name}, only: ${labels.join(", ")}.`);

  const reading: Reading = {
    place: ({ label, values }, index) =>
      `Line ${body[index].line} of ${name} has ${JSON.stringify(values[index].slice(0, 40))} in the column "${label}"`,
    isMissing: (value) => MISSING.test(value) || missing.includes(value),
  };
  const mark = options.decimal ?? decimalMarkOf(columns, delimiter, reading);
  const toNumber = (value: string): number | undefined =>
    parseNumber(value, mark, options.decimal !== undefined);
  return Object.fromEntries(
    columns.map((column) => [column.label, typed(column, toNumber, reading)]),
  ) as CsvColumns<Kinds>;
}

interface Column {
  readonly label: string;
  readonly values: string[];
  /** What the caller says that it holds. */
  readonly kind: ColumnKind | undefined;
}

interface Reading {
  /** The start of a message about one value. */
  place(column: Column, index: number): string;
  isMissing(value: string): boolean;
}

function bytesOf(source: string | URL | Uint8Array, name: string): Uint8Array {
  const { files } = platform;
  const isPath = source instanceof URL || (typeof source === "string" && !source.includes("\n"));
  if (!isPath && !(source instanceof Uint8Array)) {
    throw new TypeError(
      "readCsv() takes a path or bytes. For text, pass new TextEncoder().encode(text).",
    );
  }
  const size =
    source instanceof Uint8Array ? source.length : files.status(files.resolve(source)).size;
  if (size > MOST_BYTES)
    throw new RangeError(`readCsv() reads at most ${MOST_BYTES >> 20} MiB, and ${name} is larger.`);
  return source instanceof Uint8Array ? source : files.read(files.resolve(source));
}

function namesIn({ line, fields }: Row, name: string): string[] {
  if (fields.every((field) => field === "" || looksNumeric(field))) {
    throw new Error(
      `Line ${line} of ${name} holds numbers, not the names of columns. If there are none, pass { header: false }.`,
    );
  }
  // NumPy writes the header as a comment, and a Mac may store "é" as two characters.
  return fields.map((field, index) =>
    (index === 0 ? field.replace(/^#\s+/, "") : field).normalize(),
  );
}

/** A file has one decimal mark, so any of its values may show which. */
function decimalMarkOf(
  columns: readonly Column[],
  delimiter: string,
  { place }: Reading,
): DecimalMark {
  const first: Partial<Record<DecimalMark | "either", [Column, number]>> = {};
  for (const column of columns.filter(({ kind }) => kind !== "text")) {
    column.values.forEach((value, index) => {
      const mark = markIn(value);
      if (mark) first[mark] ??= [column, index];
    });
  }
  if (first["."]) return ".";
  if (first[","]) return ",";
  if (!first.either) return ".";
  const [column, index] = first.either;
  // Those who write 1.234 for a thousand separate their values with semicolons.
  if (delimiter !== ";" && column.values[index].includes(".")) return ".";
  throw new Error(
    `${place(column, index)}, which may be a fraction or thousands. Name the decimal mark: { decimal: "," } or { decimal: "." }.`,
  );
}

function typed(
  column: Column,
  toNumber: (value: string) => number | undefined,
  { place, isMissing }: Reading,
): Float64Array | string[] {
  const { label, values, kind } = column;
  if (kind === "text") return values;
  const isNumeric = (value: string): boolean =>
    !isMissing(value) && (looksNumeric(value) || toNumber(value) !== undefined);
  if (!kind && !values.some(isNumeric) && !values.every(isMissing)) return values;
  const asKind = (wanted: ColumnKind): string =>
    `{ columns: { ${JSON.stringify(label)}: "${wanted}" } }`;
  return Float64Array.from(values, (value, index) => {
    if (isMissing(value)) return NaN;
    if (!kind && isCode(value)) {
      throw new Error(
        `${place(column, index)}, which as a number would lose digits. Pass ${asKind("text")} or ${asKind("number")}.`,
      );
    }
    const number = toNumber(value);
    if (number !== undefined) return number;
    const advice = looksNumeric(value)
      ? 'Write it plainly, name the decimal mark ("." or ",") with the option decimal'
      : `Correct it, pass { missing: [${JSON.stringify(value.slice(0, 40))}] }`;
    throw new Error(
      `${place(column, index)}, where a plain number belongs. ${advice}, or pass ${asKind("text")}.`,
    );
  });
}
