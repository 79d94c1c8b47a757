/** Renders a cell's outputs, each in the richest of its forms that a static page can show. */
import { escapeHtml } from "../../../src/support/bundle.js";
import {
  isJsonType,
  isObject,
  type Output,
  outputText,
  type RichOutput,
  WIDGET_VIEW,
} from "../notebook.js";
import { renderTerminalText } from "./ansi.js";
import { highlight } from "./highlight.js";
import { dataUrl, IMAGE_TYPES } from "./images.js";
import type { Prose } from "./markdown.js";

export function renderOutput(output: Output, prose: Prose): string {
  if ("data" in output) return renderBundle(output, prose);
  const kind = output.output_type === "error" ? "error" : output.name === "stderr" ? "stderr" : "";
  return block(`text ${kind}`.trim(), renderTerminalText(outputText(output)));
}

function block(classes: string, html: string): string {
  return `<div class="output ${classes}">${html}</div>`;
}

function renderBundle(output: RichOutput, prose: Prose): string {
  const { data } = output;
  const text = (type: string): string => String(data[type]);
  // Outputs come from code that has just run with the user's rights, so they are not sanitized.
  if ("text/html" in data) return block("html jp-RenderedHTMLCommon", text("text/html"));
  if ("text/markdown" in data) return block("prose", prose.render(text("text/markdown")));
  if ("text/latex" in data) return block("prose", prose.render(delimited(text("text/latex"))));
  const image = IMAGE_TYPES.find((type) => type in data);
  if (image) return block("image", renderImage(output, image));
  const script = ["text/javascript", "application/javascript"].find((type) => type in data);
  if (script) return block("html", renderScript(text(script)));
  const json = Object.keys(data).find((type) => isJsonType(type) && type !== WIDGET_VIEW);
  if (json === "application/json" || (json && !("text/plain" in data))) {
    const code = highlight(JSON.stringify(data[json], null, 2), "json");
    return block("text", `<pre>${code}</pre>`);
  }
  const plain = outputText(output);
  return plain && block("text", renderTerminalText(plain));
}

function delimited(latex: string): string {
  return latex.includes("$") ? latex : `$$\n${latex.replace(/^\s*\\\[|\\\]\s*$/g, "")}\n$$`;
}

function renderImage({ data, metadata }: RichOutput, type: string): string {
  const settings = { ...metadata, ...(isObject(metadata[type]) ? metadata[type] : {}) };
  const sizes = ["width", "height"]
    .filter((name) => Number(settings[name]) > 0)
    .map((name) => ` ${name}="${Number(settings[name])}"`);
  const backing = settings.needs_background === "light" ? ' style="background:#fff"' : "";
  const description = escapeHtml(String(data["text/plain"] ?? "").slice(0, 200));
  const source = dataUrl(type, String(data[type]));
  return `<img src="${source}" alt="${description}"${sizes.join("")}${backing}>`;
}

/** As in JupyterLab, the script finds its output area in `element`. */
function renderScript(code: string): string {
  const literal = JSON.stringify(code).replaceAll("<", "\\u003c");
  return `<script>Function("element", ${literal})(document.currentScript.parentElement)</script>`;
}
