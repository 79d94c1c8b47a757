/** A notebook as one HTML page that needs no network. */
import { escapeHtml } from "../../../src/display/bundle.js";
import { type Notebook, outputText } from "../notebook.js";

export function renderPage(notebook: Notebook, path: string): string {
  const cells = notebook.cells.map((cell) =>
    [cell.source, ...("outputs" in cell ? cell.outputs.map(outputText) : [])].join("\n"),
  );
  return `<!doctype html><meta charset="utf-8"><title>${escapeHtml(path)}</title><pre>${escapeHtml(cells.join("\n"))}</pre>`;
}
