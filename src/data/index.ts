/** Reading data files. */
export { type ColumnKind, type CsvColumns, type CsvOptions, readCsv } from "./csv.js";
