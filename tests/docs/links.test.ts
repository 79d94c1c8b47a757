import { existsSync, readFileSync } from "node:fs";
import { dirname, resolve } from "node:path";
import { expect, it } from "vitest";
import { readNotebook } from "../../kernel/client/files/read.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { anchorsIn, examplesIn, LESSONS, PAGES, readPage, relativeLinksIn } from "./pages.js";

function brokenLinks(text: string, file: string) {
  return relativeLinksIn(text).filter((link) => {
    const [path, anchor] = link.split("#").map(decodeURIComponent);
    const target = path ? resolve(dirname(file), path) : file;
    if (!existsSync(target)) return !link.startsWith("attachment:");
    if (!anchor || !target.endsWith(".md")) return false;
    return !anchorsIn(readFileSync(target, "utf8")).includes(anchor);
  });
}

it.each(PAGES)("the links and pictures of %s resolve", (page) => {
  expect(brokenLinks(readPage(page), packagePath(page))).toEqual([]);
});

it.each(LESSONS)("the links and pictures of %s resolve", (lesson) => {
  const file = packagePath("notebooks", lesson);
  const prose = readNotebook(file).cells.filter((cell) => cell.cell_type === "markdown");
  expect(brokenLinks(prose.map((cell) => cell.source).join("\n\n"), file)).toEqual([]);
});

it("notices a missing file, picture or heading", () => {
  const text = `[a](commands.md#limits) [b](commands.md#none) ![c](none.png) <img src="none.svg">`;
  expect(brokenLinks(text, packagePath("docs", "page.md"))).toEqual([
    "commands.md#none",
    "none.png",
    "none.svg",
  ]);
});

it("lets no output block go unchecked", () => {
  const [code, output] = ["```ts\n1\n```\n", "```output\n1\n```\n"];
  expect(examplesIn(`${code}\n${output}`)).toMatchObject([{ code: "1\n", expected: "1\n" }]);
  expect(() => examplesIn(`${code}\nIt prints:\n\n${output}`)).toThrow("line 7");
});
