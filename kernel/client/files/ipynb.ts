/** The `.ipynb` format: lenient about what it reads, and as Jupyter saves it in what it writes. */
import type { MimeBundle } from "../../../src/support/bundle.js";
import type { Json } from "../../../src/support/host.js";
import { wellFormed } from "../../protocol/json.js";
import {
  type Cell,
  isJsonType,
  isObject,
  type Notebook,
  type Output,
  WIDGET_VIEW,
} from "../notebook.js";
import { lineAt, unixLineEnds } from "./text.js";

const FIRST_MINOR_WITH_IDS = 5;

/** Reads a notebook in order to run it, so its old outputs are left out. */
export function parseNotebook(text: string, path: string): Notebook {
  const json = parseJson(text, path);
  if (isObject(json) && json.nbformat !== undefined && Number(json.nbformat) !== 4) {
    throw new Error(
      `${path} is in notebook format ${JSON.stringify(json.nbformat)}, and patchlab reads format 4. ` +
        "Convert it with: jupyter nbconvert --to notebook --nbformat 4",
    );
  }
  if (!isObject(json) || !Array.isArray(json.cells)) {
    throw new Error(`${path} is JSON, but not a notebook: it has no list of "cells".`);
  }
  return createNotebook(json.cells, path, json.metadata, Number(json.nbformat_minor) || 0);
}

/** Checks cells as a file has them, and fills in what a valid notebook needs. */
export function createNotebook(
  given: unknown[],
  path: string,
  metadata: unknown = {},
  minor = 0,
): Notebook {
  const cells = given.map((cell, index) => readCell(cell, `Cell ${index + 1} of ${path}`));
  assignIds(cells);
  return {
    cells,
    metadata: readObject(metadata, `The metadata of ${path}`),
    nbformat: 4,
    nbformat_minor: Math.max(minor, FIRST_MINOR_WITH_IDS),
  };
}

function parseJson(text: string, path: string): unknown {
  try {
    // Python writes these, though JSON has none. No string can end a line without its quote.
    return JSON.parse(text.replace(/(NaN|-?Infinity)(?=,?$)/gm, "null"));
  } catch (error) {
    throw new Error(`${path} is not a notebook: ${whyNotJson(text, (error as Error).message)}`);
  }
}

function whyNotJson(text: string, message: string): string {
  if (text.trim() === "") return "it is empty.";
  if (/^\s*</.test(text)) return "it is a web page. Download the raw file instead.";
  if (text.startsWith("version https://git-lfs")) {
    return "it is a Git LFS pointer. Fetch the file with: git lfs pull";
  }
  const conflict = text.search(/^<{7} /m);
  if (conflict >= 0)
    return `line ${lineAt(text, conflict)} starts a merge conflict. Resolve it first.`;
  const [, position] = /at position (\d+)/.exec(message) ?? [];
  if (message.includes("end of JSON") || Number(position) >= text.trimEnd().length) {
    return "its JSON is cut short. Copy or download it again.";
  }
  const place = position ? ` on line ${lineAt(text, Number(position))}` : "";
  return `its JSON is broken${place} (${message.replace(/ in JSON at .*/, "").replace(/\s+/g, " ")}).`;
}

function readCell(cell: unknown, name: string): Cell {
  const { cell_type, id, metadata, source, attachments } = readObject(cell, name);
  if (cell_type !== "code" && cell_type !== "markdown" && cell_type !== "raw") {
    throw new Error(
      `${name} must have the cell_type "code", "markdown" or "raw", but it is ${excerpt(cell_type)}.`,
    );
  }
  const common = {
    id: typeof id === "string" && /^[\w-]{1,64}$/.test(id) ? id : "",
    metadata: readObject(metadata, `${name}: its metadata`),
    source: unixLineEnds(readLines(source, `${name}: its source`)),
  };
  if (cell_type === "code") return { cell_type, ...common, execution_count: null, outputs: [] };
  if (!attachments) return { cell_type, ...common };
  const bundles = mapValues(readObject(attachments, `${name}: its attachments`), (bundle, file) =>
    readBundle(bundle, `${name}: its attachment "${file}"`),
  );
  return { cell_type, ...common, attachments: bundles };
}

function readBundle(bundle: unknown, name: string): MimeBundle {
  return mapValues(readObject(bundle, name), (value, type) =>
    isJsonType(type) ? value : readLines(value, name),
  );
}

function readObject(value: unknown, name: string): Json {
  if (value === undefined || value === null) return {};
  if (isObject(value)) return value;
  throw new Error(`${name} must be a JSON object, not ${excerpt(value)}.`);
}

function readLines(value: unknown, name: string): string {
  if (typeof value === "string") return value;
  if (Array.isArray(value) && value.every((line) => typeof line === "string"))
    return value.join("");
  throw new Error(`${name} must be a string or a list of strings, not ${excerpt(value)}.`);
}

function excerpt(value: unknown): string {
  return JSON.stringify(value)?.slice(0, 40) ?? "missing";
}

/** Replaces missing and repeated ids, and does so the same way each time, to keep diffs small. */
function assignIds(cells: Cell[]): void {
  const taken = new Set(cells.map((cell) => cell.id));
  const seen = new Set([""]);
  cells.forEach((cell, index) => {
    if (seen.has(cell.id)) {
      let number = index + 1;
      while (taken.has(`cell-${number}`)) number += cells.length;
      cell.id = `cell-${number}`;
    }
    seen.add(cell.id);
  });
}

/** Sorted keys, one-space indents and a string a line: saving in Jupyter then changes little. */
export function formatNotebook(notebook: Notebook): string {
  const cells = notebook.cells.map((cell) => ({
    ...cell,
    source: splitLines(cell.source),
    outputs: cell.cell_type === "code" ? cell.outputs.map(formatOutput) : undefined,
  }));
  return `${wellFormed(JSON.stringify({ ...notebook, cells }, sortKeys, 1))}\n`;
}

function formatOutput(output: Output): object {
  if (output.output_type === "error") return output;
  if (output.output_type === "stream") return { ...output, text: splitLines(output.text) };
  const data = mapValues(output.data, (value, type) => {
    // The widget ended with its kernel, and JupyterLab would show an error in place of its text.
    if (type === WIDGET_VIEW) return undefined;
    if (isJsonType(type)) return value;
    // The format allows only text here, whatever a cell chose to display.
    const text = typeof value === "string" ? value : JSON.stringify(value);
    return /^text\/|svg|javascript/.test(type) ? splitLines(text) : text;
  });
  return { ...output, data };
}

function splitLines(text: string): string[] {
  return text.match(/[^\n]+\n?|\n/g) ?? [];
}

function sortKeys(_key: string, value: unknown): unknown {
  if (!isObject(value)) return value;
  return Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)));
}

function mapValues<To>(object: Json, map: (value: unknown, key: string) => To): Record<string, To> {
  return Object.fromEntries(Object.entries(object).map(([key, value]) => [key, map(value, key)]));
}
