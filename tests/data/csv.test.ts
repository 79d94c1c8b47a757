import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readCsv } from "../../src/index.js";
import { scratchFolder } from "../support/command.js";

const CLEAN = 'time,angle,note\n0,1.5,start\n0.25,,"café, ""two""\nlines"\n1e3,-2,\n';
const COLUMNS = {
  time: Float64Array.of(0, 0.25, 1000),
  angle: Float64Array.of(1.5, NaN, -2),
  note: ["start", 'café, "two"\nlines', ""],
};
const SEMICOLONS = CLEAN.replace(/,(?! )/g, ";");
const read = (text: string | Buffer, options = {}) => readCsv(Buffer.from(text), options);

it("reads a file as typed columns", () => {
  const path = join(scratchFolder(), "a.csv");
  writeFileSync(path, CLEAN);
  expect(readCsv(path)).toEqual(COLUMNS);
  expect(() => readCsv(`${path}x`)).toThrow("a.csvx");
});

it.each([
  ["a byte-order mark and CRLF", `\ufeff${CLEAN.replaceAll("\n", "\r\n")}`],
  ["UTF-16 and tabs", Buffer.from(`\ufeff${SEMICOLONS.replaceAll(";", "\t")}`, "utf16le")],
  ["semicolons and decimal commas", SEMICOLONS.replaceAll(".", ",")],
  ["Excel's sep= line", `sep=;\n${SEMICOLONS}`],
  ["empty rows and columns", `\n${CLEAN.replace(/(note|start|lines"|-2,)\n/g, "$1,,\n")},,,,\n\n`],
  ["spaces, NA and a typographic minus", CLEAN.replace(",,", ", NA ,").replace("-2", " −2")],
  ["a title", `Swing 1\n\n${CLEAN}`, { skipLines: 2 }],
  ["a legacy encoding", Buffer.from(CLEAN, "latin1"), { encoding: "windows-1252" }],
  [
    "groups of thousands",
    SEMICOLONS.replaceAll(".", ",").replace("1e3", "1.000"),
    { decimal: "," },
  ],
  ["a mark for missing values", CLEAN.replace(",,", ",-999,"), { missing: ["-999"] }],
])("reads the same with %s", (_form, text, options?) =>
  expect(read(text, options)).toEqual(COLUMNS),
);

it("keeps the place of an empty cell in a table of one column", () => {
  expect(read('\r\nv\r\n1\r\n\r\n3\r\n""\r\n5\r\n\r\n')).toEqual({
    v: Float64Array.of(1, NaN, 3, NaN, 5),
  });
  expect(read("a,b\n1,2\n\n3,4").a).toEqual(Float64Array.of(1, 3));
});

it("reads one column with decimal commas, once it is told of them", () => {
  const text = "v\n1,5\n2\n-2,25";
  expect(() => read(text)).toThrow('pass { decimal: "," }');
  expect(read(text, { decimal: "," })).toEqual({ v: Float64Array.of(1.5, 2, -2.25) });
  expect(read('a,b\n"1,5",2', { decimal: "," }).a).toEqual(Float64Array.of(1.5));
  expect(() => read('Title\na,b\n"1,5",2', { decimal: "," })).toThrow("{ skipLines: 1 }");
});

it("takes kinds from the caller, and a table with no header", () => {
  expect(
    read("id,__proto__\n007,007", { columns: { id: "text", ["__proto__"]: "number" } }),
  ).toEqual({
    id: ["007"],
    ["__proto__"]: Float64Array.of(7),
  });
  expect(read("1,2024-01-02", { header: false })).toEqual({
    column1: Float64Array.of(1),
    column2: ["2024-01-02"],
  });
});

it.each([
  [`Swing 1\n\n${CLEAN}`, "{ skipLines: 2 }"],
  [Buffer.from(CLEAN, "latin1"), "Line 3 of the CSV data is not UTF-8"],
  [`${CLEAN}1,2`, "Line 6 of the CSV data has 2 fields"],
  [`${CLEAN}Total,1,`, /Line 6 .* "Total" in the column "time"/],
  ["a,b\n1,5%\n2,6%", /Line 2 .* "5%" in the column "b"/],
  ["a;b\n1;1,234", "fraction or thousands"],
  ["a;b\n1,5;1.234", /"1.234" in the column "b"/],
  ["a\n1,5\n2,5", "has 2 fields, but line 1 has 1"],
  ["a,b\n1,007", "would lose digits"],
  ["a,b\n1,9007199254740993", "would lose digits"],
  ['a,b\n1,"open\n2,3', "Line 2 of the CSV data has a quote that is never closed"],
  ["1,2\n3,4", "{ header: false }"],
  ["a,a\n1,2", '"a" twice'],
  ["\n", "it is empty"],
  ["PK\x03\x04", "workbook"],
  [Buffer.alloc(65 << 20), "at most 64 MiB"],
  [
    CLEAN,
    'no column "tim" in the CSV data, only: time, angle, note',
    { columns: { tim: "number" } },
  ],
  [CLEAN, "skipLines", { skiplines: 1 }],
])("refuses case %#", (text, message, options?) =>
  expect(() => read(text, options)).toThrow(message),
);
