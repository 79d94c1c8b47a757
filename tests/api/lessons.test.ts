/** The code cells of the first release's lessons stand for what users wrote. Never edit them. */
import { cpSync, readdirSync } from "node:fs";
import { join } from "node:path";
import { expect, it } from "vitest";
import { readNotebook } from "../../kernel/client/files/read.js";
import { toolsFor } from "../docs/pages.js";
import { patchlab, scratchFolder } from "../support/command.js";
import { describeWith } from "../support/tools.js";

const FOLDER = join(import.meta.dirname, "lessons");

for (const lesson of readdirSync(FOLDER)) {
  const code = readNotebook(join(FOLDER, lesson)).cells.map((cell) => cell.source);

  describeWith(toolsFor(code.join("\n"), ""), `the released ${lesson}`, () => {
    it("still runs", { timeout: 300_000 }, async () => {
      // Some of them write files beside themselves.
      const cwd = scratchFolder();
      cpSync(join(FOLDER, lesson), join(cwd, lesson));
      const outcome = await patchlab(["run", lesson, "--quiet"], { cwd });
      expect(outcome).toEqual({ status: 0, stdout: "", stderr: "" });
    });
  });
}
