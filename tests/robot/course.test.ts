/** Runs each lesson of the course as a student gets it, and goes on with its solutions under grading. */
import { readdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { readNotebook } from "../../kernel/client/files/read.js";
import { hasTag } from "../../kernel/client/notebook.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { examplesIn } from "../docs/pages.js";
import { patchlab, useFolder } from "../support/command.js";

const folder = useFolder();
const COURSE = packagePath("notebooks", "kinematics");
const SOLUTIONS = readFileSync(
  packagePath("notebooks", "solutions", "kinematics.md"),
  "utf8",
).split(/^## /m);

const codeOf = (path: string) =>
  readNotebook(path).cells.filter((cell) => cell.cell_type === "code");

describe.each(readdirSync(COURSE).filter((name) => name.endsWith(".ipynb")))("%s", (name) => {
  it(
    "runs, is saved with its outputs, and is solved by its solutions",
    { timeout: 300_000 },
    async () => {
      const lesson = readNotebook(join(COURSE, name));
      const saved = codeOf(join(COURSE, name));
      const checks = saved.filter((cell) => hasTag(cell, "check")).map(({ source }) => source);
      const solutions = examplesIn(
        SOLUTIONS.find((part) => part.startsWith(name.replace(".ipynb", "\n")))!,
      );
      expect(solutions).toHaveLength(checks.length);

      const added = ["grading = true;", ...solutions.flatMap(({ code }, i) => [code, checks[i]])];
      const blank = { cell_type: "code", metadata: {}, execution_count: null, outputs: [] };
      const cells = [
        ...lesson.cells,
        ...added.map((source, i) => ({ ...blank, id: `solved-${i}`, source })),
      ];
      writeFileSync(join(folder, name), JSON.stringify({ ...lesson, cells }));
      const { status, stdout, stderr } = await patchlab(
        ["run", name, "--output", name, "--html", "page.html"],
        { cwd: folder },
      );
      expect([status, stderr.replace(/^Wrote .*\n/gm, "")]).toEqual([0, ""]);
      expect(stdout.match(/^[○✓]/gm)!.join("")).toBe(
        "○".repeat(checks.length) + "✓".repeat(checks.length),
      );
      expect(readFileSync(join(folder, "page.html"), "utf8")).not.toContain('class="katex-error"');

      const outline = (list: typeof saved) =>
        list.map((cell) => [cell.execution_count, cell.outputs.length > 0]);
      const fresh = codeOf(join(folder, name)).slice(0, saved.length);
      expect(outline(saved), "Refresh it with: npm run notebooks").toEqual(outline(fresh));
    },
  );
});

it("fails a run that grades a lesson with no answers", { timeout: 300_000 }, async () => {
  const { status, stderr } = await patchlab([
    "run",
    join(COURSE, "1-frames.ipynb"),
    "--quiet",
    "-p",
    "grading=true",
  ]);
  expect([status, stderr]).toEqual([1, expect.stringContaining("Exercise 1 has no answer.")]);
});
