import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { formatNotebook, parseNotebook } from "../../../kernel/client/files/ipynb.js";
import { readNotebook } from "../../../kernel/client/files/read.js";
import { writeAtomically } from "../../../kernel/client/files/write.js";
import { MAX_FILE_BYTES } from "../../../kernel/client/limits.js";
import { useFolder } from "../../support/command.js";
import { NBFORMAT, validateNotebooks } from "../../support/nbformat.js";
import { describeWith } from "../../support/tools.js";

const folder = useFolder();

function save(name: string, content: string | Buffer) {
  fs.writeFileSync(join(folder, name), content);
  return join(folder, name);
}

function cellsOf(name: string, content: string | Buffer) {
  return readNotebook(save(name, content)).cells.map((cell) => [cell.cell_type, cell.source]);
}

const notebookOf = (cells: unknown[], more = {}) =>
  JSON.stringify({ cells, metadata: {}, nbformat: 4, nbformat_minor: 2, ...more }, null, 1);

const SOURCE = 'const θ = "café 😀";\nθ';
const SAMPLES = {
  "a.ipynb": notebookOf([{ cell_type: "code", source: SOURCE }]),
  "a.ts": `// %%\n${SOURCE}\n`,
};
const utf16 = (text: string) => Buffer.from(text, "utf16le");

describe.each(Object.entries(SAMPLES))("%s", (name, text) => {
  it.each([
    ["a byte-order mark", `\uFEFF${text}`],
    ["CRLF", text.replaceAll("\n", "\r\n").replaceAll("\\n", "\\r\\n")],
    ["CR", text.replaceAll("\n", "\r")],
    ["UTF-16LE", utf16(`\uFEFF${text}`)],
    ["UTF-16BE", utf16(`\uFEFF${text}`).swap16()],
    ["UTF-16LE with no mark", utf16(text)],
    ["UTF-16BE with no mark", utf16(text).swap16()],
  ])("reads the same with %s", (_form, content) => {
    expect(cellsOf(name, content)).toEqual([["code", SOURCE]]);
  });

  it("is refused in a legacy encoding, with the line", () => {
    const line = text.split("\n").findIndex((each) => each.includes("café")) + 1;
    const legacy = Buffer.from(text.replace(/[θ😀]/gu, "x"), "latin1");
    expect(() => cellsOf(name, legacy)).toThrow(`not UTF-8: line ${line} `);
  });
});

it("takes Jupytext's header as metadata, and other comments between rules as code", () => {
  const header = ["---", "title: Arms", "jupyter:", "  kernelspec:", "    name: patchlab", "---"];
  const script = (lines: string[]) => `${lines.map((line) => `// ${line}\n`).join("")}\n// %%\n1`;
  const { cells, metadata } = readNotebook(save("a.ts", script(header)));
  expect(metadata).toEqual({ kernelspec: { name: "patchlab" } });
  expect(cells.map(({ source }) => source)).toEqual(["---\ntitle: Arms\n---", "1"]);
  expect(cellsOf("a.ts", script(header.toSpliced(1, 1)))).toEqual([["code", "1"]]);
  expect(cellsOf("a.ts", script(["---", "Part 1", "---"]))).toHaveLength(2);
  expect(() => cellsOf("a.ts", script(header.with(4, "  [")))).toThrow("header of");
});

it("writes no half of a character, which Python could not save again", () => {
  const notebook = parseNotebook(notebookOf([{ cell_type: "raw", source: "a\ud83d" }]), "a");
  expect(JSON.parse(formatNotebook(notebook)).cells[0].source).toEqual(["a\ufffd"]);
});

it("reads the NaN that Python writes into outputs, and leaves one in a source alone", () => {
  const cell = { cell_type: "code", source: ["[NaN,\n", "NaN"], outputs: [7, 7] };
  const text = notebookOf([cell]).replace("7", "NaN").replace("7", "-Infinity");
  expect(cellsOf("a.ipynb", text)).toEqual([["code", "[NaN,\nNaN"]]);
});

describe("a file that is no notebook", () => {
  it.each([
    ["", "it is empty"],
    ["<!DOCTYPE html><html>", "web page"],
    ["version https://git-lfs.github.com/spec/v1", "git lfs pull"],
    ['{\n"cells": [\n<<<<<<< HEAD\n', "line 3 starts a merge conflict"],
    [SAMPLES["a.ipynb"].slice(0, 50), "cut short"],
    ['{\n"cells": []\n"nbformat": 4}', "broken on line 3"],
    ['{"name": "x"}', 'no list of "cells"'],
    ['{"nbformat": 3, "worksheets": []}', "format 3"],
    [notebookOf([{ cell_type: "heading", source: "" }]), /Cell 1 of .* "heading"/],
    [notebookOf([{ cell_type: "code", source: [1] }]), "source must be a string"],
    [notebookOf([7]), "must be a JSON object, not 7"],
    ["PK\x03\x04\0\0", "binary file"],
    [Buffer.from("fffe00007b000000", "hex"), "UTF-32"],
    [Buffer.from("fffe7b007d", "hex"), "cut short or damaged"],
  ])("%j is named for what it is", (content, message) => {
    expect(() => cellsOf("bad.ipynb", content)).toThrow(message);
  });

  it("may be missing, a folder, of another kind, or too large", () => {
    expect(() => readNotebook(join(folder, "none.ts"))).toThrow("no such file");
    expect(() => readNotebook(folder)).toThrow("it is a folder");
    expect(() => cellsOf("a.py", "print(1)")).toThrow("neither a notebook");
    fs.truncateSync(save("huge.ipynb", ""), MAX_FILE_BYTES + 1);
    expect(() => readNotebook(join(folder, "huge.ipynb"))).toThrow("limit of 256 MiB");
  });
});

describe("a script", () => {
  it("is split at its markers", () => {
    const script = [
      ...["#!/usr/bin/env node", "first();", "//%% A title", "", "second(); // %% no marker", ""],
      ...["// %%", "// %% [markdown]", "// # Heading", "//", "//     indented", "third();"],
      ...["// %% [md]", "/*", " * Starred", " * - item", " */", "// %% [raw]", "// raw"],
    ];
    expect(cellsOf("a.ts", script.join("\n"))).toEqual([
      ["code", "first();"],
      ["code", "second(); // %% no marker"],
      ["markdown", "# Heading\n\n    indented"],
      ["code", "third();"],
      ["markdown", "Starred\n- item"],
      ["raw", "raw"],
    ]);
  });

  it("is not split inside a template string or a comment", () => {
    const first = "const a = `\n// %%\n${1}\n// %%\n`;\n/*\n// %%\n*/";
    expect(cellsOf("a.ts", `${first}\n// %%\n/** Docs. */\nfunction b() {}\n// %%\nc`)).toEqual([
      ["code", first],
      ["code", "/** Docs. */\nfunction b() {}"],
      ["code", "c"],
    ]);
  });

  it("may have no-break spaces in its markers", () => {
    expect(cellsOf("a.ts", "a\n//\u00a0%%\u00a0[markdown]\n//\u00a0b")).toEqual([
      ["code", "a"],
      ["markdown", "b"],
    ]);
  });

  it("may tag a cell", () => {
    const [cell] = readNotebook(save("a.ts", '// %% tags=["raises-exception", "b"]\nx')).cells;
    expect(cell.metadata).toEqual({ tags: ["raises-exception", "b"] });
  });
});

const metadata = { kernelspec: { name: "tslab", display_name: "TypeScript" }, course: { week: 3 } };
const attachments = { "a.png": { "image/png": "AAAA" } };
const UNTIDY = notebookOf(
  [
    { cell_type: "code", source: ["a\n", "b"], metadata: { tags: ["x"] }, id: "cell-2" },
    { cell_type: "code", source: "", outputs: [{ output_type: "pyout" }], id: "cell-2" },
    { cell_type: "markdown", source: "![](attachment:a.png)", attachments, outputs: [] },
    { cell_type: "raw", source: [], metadata: { format: "text/latex" }, id: "not valid!" },
  ],
  { metadata },
);

describe("a written notebook", () => {
  it("keeps its metadata, attachments and valid ids", () => {
    const written = JSON.parse(formatNotebook(parseNotebook(UNTIDY, "a")));
    expect(written.metadata).toEqual(metadata);
    expect(written.cells).toMatchObject([
      { id: "cell-2", metadata: { tags: ["x"] }, source: ["a\n", "b"] },
      { source: [] },
      { attachments },
      { metadata: { format: "text/latex" } },
    ]);
  });

  it("reads back with the same sources", () => {
    const source = fc.stringOf(fc.constantFrom("a", "\n", '"', "\\", "😀", "\u2028", " "));
    const roundTrip = fc.property(source, (text) => {
      const read = parseNotebook(notebookOf([{ cell_type: "code", source: text }]), "a");
      expect(parseNotebook(formatNotebook(read), "a").cells[0].source).toBe(text);
    });
    fc.assert(roundTrip, { seed: 1 });
  });
});

describeWith([NBFORMAT], "nbformat", () => {
  it("finds an untidy notebook valid once it has been written", async () => {
    await expect(validateNotebooks([save("untidy.ipynb", UNTIDY)])).rejects.toThrow();
    const written = save("tidy.ipynb", formatNotebook(parseNotebook(UNTIDY, "a")));
    expect(await validateNotebooks([written])).toBe(1);
  });
});

describe("an atomic write", () => {
  it("leaves a reader of the old file with all of it, and keeps links and permissions", () => {
    const [path, link] = [save("old.txt", "old"), join(folder, "link.txt")];
    fs.chmodSync(path, 0o600);
    fs.symlinkSync(path, link);
    const reader = fs.openSync(path, "r");
    writeAtomically(link, "new");
    expect([fs.readFileSync(reader, "utf8"), fs.readFileSync(path, "utf8")]).toEqual([
      "old",
      "new",
    ]);
    fs.closeSync(reader);
    expect(fs.statSync(path).mode & 0o777).toBe(0o600);
    expect(fs.readdirSync(folder).filter((name) => name.endsWith(".tmp"))).toEqual([]);
  });
});
