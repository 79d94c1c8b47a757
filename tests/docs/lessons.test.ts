import { cpSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readNotebook } from "../../kernel/client/files/read.js";
import { hasTag, type Notebook } from "../../kernel/client/notebook.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { outputOf, patchlab, privateHome, useFolder } from "../support/command.js";
import { NBFORMAT, validateNotebooks } from "../support/nbformat.js";
import { describeWith, PYTHON, pythonModule } from "../support/tools.js";
import { LESSONS, toolsFor } from "./pages.js";

const folder = useFolder();
cpSync(packagePath("notebooks"), folder, { recursive: true });

/** Which cells ran, and which of them threw. The outputs themselves hold timings. */
function outline(path: string) {
  const { cells } = JSON.parse(readFileSync(path, "utf8")) as Notebook;
  return cells
    .filter((cell) => cell.cell_type === "code")
    .map((cell) => ({
      count: cell.execution_count,
      shows: cell.outputs.length > 0,
      threw: cell.outputs.some((output) => output.output_type === "error"),
      shouldThrow: hasTag(cell, "raises-exception"),
    }));
}

for (const lesson of LESSONS) {
  const saved = packagePath("notebooks", lesson);
  const { cells } = readNotebook(saved);
  const sources = (type: string) =>
    cells.flatMap((cell) => (cell.cell_type === type ? cell.source : [])).join("\n");

  describeWith(toolsFor(sources("code"), sources("markdown")), lesson, () => {
    it("runs, and is saved with its outputs", { timeout: 300_000 }, async () => {
      const words = ["run", lesson, "--quiet", "--output", lesson, "--html", `${lesson}.html`];
      expect(await patchlab(words, { cwd: folder })).toEqual({ status: 0, stdout: "", stderr: "" });
      const fresh = outline(join(folder, lesson));
      expect(fresh.filter(({ threw, shouldThrow }) => threw !== shouldThrow)).toEqual([]);
      expect(outline(saved), "Refresh it with: npm run notebooks").toEqual(fresh);
      const page = readFileSync(join(folder, `${lesson}.html`), "utf8");
      expect(page).not.toContain('class="katex-error"');
    });
  });
}

describeWith([NBFORMAT], "nbformat", () => {
  it("finds the lessons valid, as saved and as just run", async () => {
    const paths = LESSONS.flatMap((name) => [packagePath("notebooks", name), join(folder, name)]);
    expect(await validateNotebooks(paths)).toBe(2 * LESSONS.length);
  });
});

describeWith([pythonModule("nbclient")], "jupyter execute", () => {
  it("runs the tour on the installed kernelspec", async () => {
    const options = { cwd: folder, env: privateHome(folder) };
    expect((await patchlab(["install", "--user"], options)).status).toBe(0);
    await outputOf(PYTHON, ["-m", "jupyter", "execute", "tour.ipynb", "--output=python"], options);
    const executed = join(folder, "python.ipynb");
    expect(outline(executed)).toEqual(outline(packagePath("notebooks", "tour.ipynb")));
    expect(readFileSync(executed, "utf8")).toMatch(/-0\.72295482507[^]*2\.62469316511/);
  });
});
