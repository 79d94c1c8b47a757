/** A notebook in memory: nbformat 4.5, with every multi-line text joined into one string. */
import type { MimeBundle } from "../../src/support/bundle.js";
import type { Json } from "../../src/support/host.js";

/** The type of an output that points to a widget in a running kernel. */
export const WIDGET_VIEW = "application/vnd.jupyter.widget-view+json";

export interface StreamOutput {
  output_type: "stream";
  name: string;
  text: string;
}

export interface RichOutput {
  output_type: "display_data" | "execute_result";
  data: MimeBundle;
  metadata: Json;
  execution_count?: number | null;
}

export interface ErrorOutput {
  output_type: "error";
  ename: string;
  evalue: string;
  traceback: string[];
}

export type Output = StreamOutput | RichOutput | ErrorOutput;

export interface CodeCell {
  cell_type: "code";
  id: string;
  metadata: Json;
  source: string;
  execution_count: number | null;
  outputs: Output[];
}

export interface TextCell {
  cell_type: "markdown" | "raw";
  id: string;
  metadata: Json;
  source: string;
  attachments?: Record<string, MimeBundle>;
}

export type Cell = CodeCell | TextCell;

export interface Notebook {
  cells: Cell[];
  metadata: Json;
  nbformat: 4;
  nbformat_minor: number;
}

export function isObject(value: unknown): value is Json {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

export function hasTag({ metadata: { tags } }: Cell, tag: string): boolean {
  return Array.isArray(tags) && tags.includes(tag);
}

/** Whether a bundle holds this type as a JSON value, and not as text. */
export function isJsonType(mimeType: string): boolean {
  return /^application\/(.*\+)?json$/.test(mimeType);
}

/** What an output says in a terminal. It ends in a newline, unless it is a part of a stream. */
export function outputText(output: Output): string {
  if (output.output_type === "stream") return output.text;
  if (output.output_type === "error") {
    return `${output.traceback.join("\n") || `${output.ename}: ${output.evalue}`}\n`;
  }
  const { data } = output;
  const types = Object.keys(data);
  if (types.length === 0) return "";
  const text = data["text/plain"] ?? data["text/markdown"] ?? `[${types.join(", ")}]`;
  return String(text).replace(/\n?$/, "\n");
}
