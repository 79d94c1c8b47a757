/** The debugger of real JupyterLab. Set PATCHLAB_SCREENSHOTS to a folder to see it. */
import { join } from "node:path";
import { expect, it, onTestFinished } from "vitest";
import { command, describeWith, pythonModule } from "../support/tools.js";
import { Lab } from "./harness.js";

const CELL = `function reach(angle: Num, length: number) {
  const x = length * cos(angle);
  const y = length * sin(angle);
  return vector([x, y]);
}
const shoulder = variable(0);
evaluate(reach(shoulder, 2))`;

const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 60_000 });

describeWith([command("chromium"), pythonModule("jupyterlab")], "JupyterLab's debugger", () => {
  it(
    "stops at a breakpoint, steps, and shows a traced value's number",
    { timeout: 300_000 },
    async () => {
      const lab = await Lab.start();
      onTestFinished(() => lab.close());
      const notebook = await lab.open([CELL]);
      const { page } = notebook;
      await page.locator(".jp-DebuggerBugButton").click();
      const cell = notebook.cells.first();
      await cell.locator(".cm-gutter.cm-breakpoint-gutter").waitFor();
      const [gutter, line] = await Promise.all(
        [cell.locator(".cm-gutter.cm-breakpoint-gutter"), cell.locator(".cm-line").nth(1)].map(
          (part) => part.boundingBox(),
        ),
      );
      await page.mouse.click(gutter!.x + gutter!.width / 2, line!.y + line!.height / 2);
      await page.locator(".jp-DebuggerBreakpoint").waitFor({ state: "attached" });

      await cell.locator(".cm-line").last().click();
      await page.keyboard.press("Control+Enter");
      const current = () => cell.locator(".jp-DebuggerEditor-highlight").allInnerTexts();
      await eventually(current).toEqual([expect.stringContaining("const x")]);
      await notebook.command("debugger:next");
      await eventually(current).toEqual([expect.stringContaining("const y")]);
      const textOf = (selector: string) => () => page.locator(selector).innerText();
      await eventually(textOf(".jp-DebuggerVariables")).toMatch(/\bx\W+traced 2\b/);
      await eventually(textOf(".jp-DebuggerCallstack")).toMatch(/reach[^]*In\[1\]/);
      const folder = process.env.PATCHLAB_SCREENSHOTS;
      if (folder) await page.screenshot({ path: join(folder, "debugger.png") });

      await notebook.command("debugger:continue");
      await eventually(() => notebook.output(0).innerText()).toContain("[ 2, 0 ]");
    },
  );
});
