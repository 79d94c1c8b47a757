/**
 * Runs the examples of each page in one temporary folder: `ts` blocks in order, as the cells of one
 * kernel, and `js` blocks as plain Node modules. An `output` block right after an example must
 * equal what it prints. A cell may fail only if that block shows its error.
 */
import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { stripVTControlCharacters } from "node:util";
import { expect, it, onTestFinished } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { outputOf, useFolder } from "../support/command.js";
import { startKernel, type TestKernel } from "../support/kernel.js";
import { describeWith } from "../support/tools.js";
import { type Example, examplesIn, PAGES, readPage, toolsFor } from "./pages.js";

const root = useFolder();
mkdirSync(join(root, "node_modules"));
symlinkSync(packagePath(), join(root, "node_modules", "patchlab"));

/** Spaces at the ends of lines cannot be seen on a page. */
function tidy(text: string) {
  return stripVTControlCharacters(text).replace(/ +$/gm, "").trimEnd();
}

async function runCell(kernel: TestKernel, { code, expected }: Example, place: string) {
  const { text: whole, error, reply } = await kernel.run(code);
  // A page's examples reuse names, which the kernel remarks on.
  const text = expected?.includes("Note: ")
    ? whole
    : whole.replace(/^Note: .* again\.(\n|$)/gm, "");
  if (!error) return text;
  if (expected === undefined) throw new Error(`${place} failed:\n${error}`);
  const message = `${reply.ename}: ${reply.evalue}`;
  const showsOnlyMessage = tidy(expected).endsWith(tidy(message));
  return [text, showsOnlyMessage ? message : error].filter(Boolean).join("\n");
}

function runModule(folder: string, { code, line }: Example) {
  const file = `example-${line}.mjs`;
  writeFileSync(join(folder, file), code);
  return outputOf(process.execPath, [file], { cwd: folder });
}

for (const page of PAGES) {
  const text = readPage(page);
  const examples = examplesIn(text);
  if (examples.length === 0) continue;

  describeWith(toolsFor(examples.map(({ code }) => code).join("\n"), text), page, () => {
    it("has examples that run and print what it says", { timeout: 300_000 }, async () => {
      const folder = join(root, page.replace(/\W/g, "-"));
      mkdirSync(folder);
      let kernel: TestKernel | undefined;
      onTestFinished(() => kernel?.close());
      for (const example of examples) {
        const place = `The example at ${page}:${example.line}`;
        const printed =
          example.language === "js"
            ? await runModule(folder, example)
            : await runCell((kernel ??= await startKernel({ cwd: folder })), example, place);
        if (example.expected === undefined) continue;
        expect.soft(tidy(printed), place).toBe(tidy(example.expected));
      }
    });
  });
}
