import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { describe, expect, it, onTestFinished } from "vitest";
import { createNotebook } from "../../../kernel/client/files/ipynb.js";
import { renderTerminalText } from "../../../kernel/client/html/ansi.js";
import { renderPage } from "../../../kernel/client/html/page.js";
import type { CodeCell, Output } from "../../../kernel/client/notebook.js";
import { packagePath } from "../../../src/support/node/package-root.js";
import { launchChromium } from "../../lab/browser.js";
import { useFolder } from "../../support/command.js";
import { command, describeWith } from "../../support/tools.js";

const folder = useFolder();
const LOGO = packagePath("kernel", "logo", "logo-32x32.png");
const PNG = readFileSync(LOGO, "base64");
copyFileSync(LOGO, join(folder, "a picture.png"));

function pageOf(markdown: string, bundles: object[] = [], code = "run()") {
  const attachments = { "my logo.png": { "image/png": PNG } };
  const cells = [
    { cell_type: "markdown", source: markdown, attachments },
    { cell_type: "code", source: code },
  ];
  const notebook = createNotebook(cells, "a");
  (notebook.cells[1] as CodeCell).outputs = bundles.map(
    (data) => ({ output_type: "display_data", data, metadata: {} }) as Output,
  );
  return renderPage(notebook, join(folder, "<b>.ipynb"), join(folder, "pages", "a.html"));
}

const bodyOf = (...given: Parameters<typeof pageOf>) => pageOf(...given).split("<main>")[1];

it("keeps relative links pointing where they did from the notebook", () => {
  const links = bodyOf("[a](next.ipynb) [b](#Top) [c](https://example.org/)").match(
    /href="[^"]*"/g,
  );
  expect(links).toEqual(['href="../next.ipynb"', 'href="#Top"', 'href="https://example.org/"']);
});

describe("formulas", () => {
  it.each(["$a_1 * b_2$", "$$\na < b\n$$", "\\begin{align}\na &= b\n\\end{align}", "| $x$ |\n|-|"])(
    "%j is typeset",
    (source) => expect(bodyOf(source)).toContain('class="katex-html"'),
  );

  it("leave prices and code alone", () => {
    expect(bodyOf("From $5 to $10, or `$x$`.")).toContain("From $5 to $10, or <code>$x$</code>");
  });

  it("bring only the fonts that they need", () => {
    const fonts = (source: string) =>
      pageOf(source).match(/(?<=@font-face\{[^}]*KaTeX_)\w+/g) ?? [];
    expect(fonts("No formula")).toEqual([]);
    expect(fonts("$x$")).toContain("Math");
    expect(fonts("$x$")).not.toContain("AMS");
    expect(fonts("$\\mathbb{R}$")).toContain("AMS");
  });

  it("show their source when they are wrong", () => {
    expect(bodyOf("$\\frac{<1}{$")).toMatch(/katex-error[^]*\\frac\{&lt;1\}\{/);
  });
});

describe("outputs", () => {
  it.each([
    [{ "text/html": "<b>rich</b>", "image/svg+xml": "<svg/>", "text/plain": "no" }, "<b>rich</b>"],
    [{ "text/markdown": "**a**" }, "<strong>a</strong>"],
    [{ "text/latex": "\\[x^2\\]" }, "katex-display"],
    [{ "image/svg+xml": "<svg/>" }, `src="data:image/svg+xml;base64,${btoa("<svg/>")}"`],
    [{ "image/png": `${PNG}\n` }, `src="data:image/png;base64,${PNG}"`],
    [{ "application/json": { a: 1 } }, '<span class="hljs-number">1</span>'],
    [
      { "application/vnd.jupyter.widget-view+json": {}, "text/plain": "a <slider>" },
      "a &lt;slider",
    ],
    [{ "application/pdf": "AAAA" }, "[application/pdf]"],
  ])("%# is shown in its richest form", (bundle, html) => {
    expect(bodyOf("", [bundle])).toContain(html);
  });

  it("keep terminal colours, and the last state of a rewritten line", () => {
    const html = renderTerminalText("\x1b[1;31m<a>\x1b[0m \x1b[38;5;196mb\x1b[0m\n10%..\r99%\n");
    expect(html).toContain(
      '<span class="ansi-bold" style="color:var(--ansi-red)">&lt;a&gt;</span>',
    );
    expect(html).toContain("color:rgb(255, 0, 0)");
    expect(html).toContain("\n99%..</pre>");
  });
});

describeWith([command("chromium")], "in a browser with no network", () => {
  it("shows pictures, formulas and both themes, and runs no script from prose", async () => {
    const markdown = [
      "# A </title> & $x$",
      "![a](attachment:my%20logo.png) <img src='a picture.png' onload='window.ran = 1'>",
      "<script>window.ran = 1</script>",
      "[link](javascript:window.ran=1) Array<number> $$\\sum_i \\mathbb{R}$$",
    ].join("\n\n");
    const code = 'const s = "</code></pre><script>window.ran = 1</script>";';
    const script = { "text/javascript": 'element.textContent = "</script> ran"' };
    const path = join(folder, "page.html");
    writeFileSync(path, pageOf(markdown, [script], code));

    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage({ offline: true, colorScheme: "dark" });
    const requests: string[] = [];
    page.on("request", (request) => requests.push(request.url()));
    await page.goto(pathToFileURL(path).href);

    expect(await page.title()).toBe("A & x");
    expect(await page.textContent(".source")).toBe(code);
    expect(await page.textContent(".output")).toBe("</script> ran");
    expect(await page.textContent(".prose")).toContain("Array<number>");
    expect(await page.evaluate("window.ran")).toBeUndefined();
    const widths = "[...document.querySelectorAll('main img')].map((image) => image.naturalWidth)";
    expect(await page.evaluate(widths)).toEqual([32, 32]);
    const fonts = "document.fonts.ready.then((all) => [...all].map((f) => f.family + f.status))";
    expect(await page.evaluate(fonts)).toContain("KaTeX_AMSloaded");
    expect(requests.filter((url) => !url.startsWith("data:"))).toHaveLength(1);

    const background = () => page.evaluate("getComputedStyle(document.body).backgroundColor");
    expect(await background()).toBe("rgb(17, 17, 17)");
    await page.click(".theme");
    expect(await background()).toBe("rgb(255, 255, 255)");
  });
});
