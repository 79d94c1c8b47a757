/** A notebook as one HTML page that needs no network. */
import { readFileSync } from "node:fs";
import { basename, dirname } from "node:path";
import { escapeHtml } from "../../../src/support/bundle.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import type { Cell, Notebook } from "../notebook.js";
import { highlight } from "./highlight.js";
import { dataUrl } from "./images.js";
import { Prose } from "./markdown.js";
import { renderOutput } from "./outputs.js";

/** Follows the system's theme until the button is pressed, and marks it as JupyterLab does. */
const THEME_SCRIPT = `{
  const system = matchMedia("(prefers-color-scheme: dark)");
  const show = (dark) => {
    document.documentElement.style.colorScheme = dark ? "dark" : "light";
    document.body.dataset.jpThemeLight = !dark;
  };
  show(system.matches);
  system.onchange = () => show(system.matches);
  document.querySelector(".theme").onclick = () => show(document.body.dataset.jpThemeLight === "true");
}`;

const THEME_BUTTON = `<button class="theme" title="Light or dark" aria-label="Light or dark">
<svg viewBox="0 0 16 16" width="16" height="16"><circle cx="8" cy="8" r="6.5" fill="none" stroke="currentColor" stroke-width="1.5"/><path d="M8 1.5a6.5 6.5 0 0 1 0 13z" fill="currentColor"/></svg>
</button>`;

/** What makes a page live. */
export interface LiveParts {
  /** The places of the cells whose outputs its script replaces. */
  readonly cells: ReadonlySet<number>;
  /** The elements that end the body. */
  readonly html: string;
}

/** `path` is the notebook's file, and `pagePath` is where the page will be saved. */
export function renderPage(
  notebook: Notebook,
  path: string,
  pagePath: string,
  live?: LiveParts,
): string {
  const prose = new Prose(dirname(path), dirname(pagePath));
  const cells = notebook.cells
    .map((cell, index) =>
      renderCell(
        cell,
        prose,
        live?.cells.has(index) ? ` data-cell="${index}" data-live="waiting"` : "",
      ),
    )
    .filter(Boolean);
  const logo = dataUrl("image/svg+xml", asset("logo", "logo-svg.svg"));
  return `<!doctype html>
<html>
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta name="generator" content="patchlab">
<title>${escapeHtml(prose.title ?? basename(path))}</title>
<link rel="icon" href="${logo}">
<style>${prose.formulas.styleSheet()}
${asset("client", "html", "page.css")}</style>
</head>
<body>
<header><img src="${logo}" alt="" width="20" height="20">${escapeHtml(basename(path))}${THEME_BUTTON}</header>
<script>${THEME_SCRIPT}</script>
<main>
${cells.join("\n")}
</main>
${live?.html ?? ""}
</body>
</html>
`;
}

function asset(...parts: string[]): string {
  return readFileSync(packagePath("kernel", ...parts), "utf8");
}

function renderCell(cell: Cell, prose: Prose, attributes: string): string {
  if (cell.source.trim() === "") return "";
  if (cell.cell_type === "code") {
    const count = cell.execution_count === null ? " " : Number(cell.execution_count);
    const code = highlight(cell.source.trimEnd(), "typescript");
    return `<section class="cell"${attributes}>
<div class="count">[${count}]</div>
<pre class="source"><code>${code}</code></pre>
${cell.outputs.map((output) => renderOutput(output, prose)).join("\n")}
</section>`;
  }
  if (cell.cell_type === "raw") return `<pre class="raw">${escapeHtml(cell.source)}</pre>`;
  return `<section class="prose">${prose.render(cell.source, cell.attachments)}</section>`;
}
