/** A user's sitting in real JupyterLab 4. Set PATCHLAB_SCREENSHOTS to a folder to see it. */
import { join } from "node:path";
import type { Locator } from "playwright-core";
import { afterAll, beforeAll, expect, it } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { command, describeWith, pythonModule } from "../support/tools.js";
import { Lab, type NotebookPage } from "./harness.js";

const TOOLS = [
  command("chromium"),
  pythonModule("jupyterlab"),
  pythonModule("jupyterlab_widgets"),
  pythonModule("anywidget"),
];

const CONTROLS = `const a = variable(2);
interact(
  { a: slider(a, 0, 4), negative: checkbox(), unit: dropdown(["m", "ft"]) },
  a * a,
  (square, { negative, unit }) => {
    if (square === 0) throw new Error("Nothing to show");
    return plot([0, square], { title: \`\${negative ? -square : square} \${unit}\`, height: 160 });
  },
);`;

const DRAG = `const hand = jit((goal: Vector) => goal.normalize() * 2);
interact({ goal: draggable([1, 1]) }, ({ goal }) =>
  drawing({ x: [-4, 4], y: [-4, 4], height: 300, title: goal.map(Math.round).join(", ") })
    .arm([[0, 0], hand(goal)]),
);`;

const COUNTED = `let frames = 0;
interact({ p: draggable([0, 0]) }, ({ p }) =>
  drawing({ x: [-4, 4], y: [-1, 1], title: \`x = \${Math.round(p[0])} in frame \${++frames}\` }),
);`;

const eventually = <T>(read: () => Promise<T>) => expect.poll(read, { timeout: 60_000 });
const picture = (output: Locator) => output.locator(":is(img, [role=img]):visible");
const titleIn = async (output: Locator) =>
  /"(.*)"/.exec(await picture(output).evaluate((image) => image.alt ?? image.ariaLabel))?.[1];

async function photograph({ page }: NotebookPage, name: string) {
  const folder = process.env.PATCHLAB_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}

async function runInNewCell(notebook: NotebookPage, code: string) {
  await notebook.type(code);
  await notebook.page.keyboard.press("Control+Enter");
  return notebook.output((await notebook.cells.count()) - 1);
}

/** Drags the point by whole units of the drawing in `DRAG`. */
async function dragGoal(notebook: NotebookPage, output: Locator, right: number, up: number) {
  const unit = ((await picture(output).boundingBox())!.height - 55) / 8;
  await notebook.drag(output.locator(".patchlab-handle"), right * unit, -up * unit);
}

describeWith(TOOLS, "JupyterLab", () => {
  let lab: Lab;
  let notebook: NotebookPage;
  let controls: Locator;
  let stage: Locator;
  beforeAll(async () => {
    lab = await Lab.start();
    notebook = await lab.open(packagePath("notebooks", "tour.ipynb"));
  }, 300_000);
  afterAll(() => lab?.close());

  it("runs the tour", async () => {
    await notebook.command("notebook:clear-all-cell-outputs");
    await notebook.runAll();
    expect(await notebook.errors()).toEqual([]);
    const outputs = await notebook.page.locator(".jp-OutputArea").allInnerTexts();
    expect(outputs.join("\n")).toMatch(/-0\.72295[^]*2\.62469/);
    await photograph(notebook, "tour");
  });

  it("completes with Tab", async () => {
    await notebook.type("new Target().r");
    await notebook.page.keyboard.press("Tab");
    const items = notebook.page.locator(".jp-Completer-item .jp-Completer-match");
    await eventually(() => items.allInnerTexts()).toEqual(
      expect.arrayContaining(["readValue", "run"]),
    );
    await photograph(notebook, "completion");
    await items.getByText("readValue").click();
    await eventually(() => notebook.cells.last().locator(".cm-content").innerText()).toBe(
      "new Target().readValue",
    );
  });

  it("redraws for a slider, a checkbox and a dropdown", async () => {
    controls = await runInNewCell(notebook, CONTROLS);
    const handle = controls.locator(".noUi-handle");
    await handle.waitFor();
    await eventually(() => titleIn(controls)).toBe("4 m");
    await notebook.drag(handle, 300, 0);
    await eventually(() => titleIn(controls)).toBe("16 m");
    await controls.getByRole("checkbox").check();
    await controls.getByRole("combobox").selectOption("ft");
    await eventually(() => titleIn(controls)).toBe("-16 ft");
    await photograph(notebook, "controls");
  });

  it("shows an error in the function, and recovers", async () => {
    await notebook.drag(controls.locator(".noUi-handle"), -400, 0);
    await controls.getByText("Error: Nothing to show").scrollIntoViewIfNeeded();
    await photograph(notebook, "error");
    await notebook.drag(controls.locator(".noUi-handle"), 400, 0);
    await controls.getByText("Error: Nothing to show").waitFor({ state: "detached" });
  });

  it("redraws as the point is dragged, or moved with the arrow keys", async () => {
    stage = await runInNewCell(notebook, DRAG);
    await stage.locator(".patchlab-handle").waitFor();
    const before = await picture(stage).screenshot();
    await dragGoal(notebook, stage, -4, 1);
    await eventually(() => titleIn(stage)).toBe("-3, 2");
    expect((await picture(stage).screenshot()).equals(before)).toBe(false);
    await photograph(notebook, "drag");
    await stage.locator(".patchlab-handle").press("Shift+ArrowDown");
    await eventually(() => titleIn(stage)).toBe("-3, 1");
  });

  it("merges the moves that come while the kernel is busy", async () => {
    const output = await runInNewCell(notebook, COUNTED);
    await output.locator(".patchlab-handle").waitFor();
    await runInNewCell(notebook, "await input('Go on?')");
    const prompt = notebook.page.locator(".jp-Stdin-input");
    await prompt.waitFor();
    await notebook.drag(output.locator(".patchlab-handle"), 400, 0, 30);
    await prompt.press("Enter");
    await eventually(() => titleIn(output)).toMatch(/^x = 4 in frame [2-4]$/);
  });

  it("moves a progress bar during a loop, interrupts it, and keeps the variables", async () => {
    const output = await runInNewCell(
      notebook,
      "let turns = 0;\nfor (const i of progress(1e15)) turns++;",
    );
    await output.getByText(/[1-9][\d,]* of 1,000/).waitFor();
    await notebook.page.locator('[data-command="notebook:interrupt-kernel"]').first().click();
    await output
      .getByText(/interrupt/i)
      .first()
      .waitFor();
    await notebook.ready();
    const after = await runInNewCell(notebook, "turns > 0");
    await eventually(() => after.innerText()).toMatch(/true/);
    await photograph(notebook, "interrupt");
  });

  it("keeps the widgets working after a reload, in the dark theme", async () => {
    await notebook.setTheme("dark");
    await notebook.reload();
    await stage.locator(".patchlab-handle").waitFor();
    await eventually(() => titleIn(stage)).toBe("-3, 1");
    await controls.getByRole("checkbox").uncheck();
    await eventually(() => titleIn(controls)).toBe("16 ft");
    await notebook.drag(stage.locator(".patchlab-handle"), 900, -900);
    await eventually(() => titleIn(stage)).toBe("4, 4");
    await photograph(notebook, "reloaded");
  });

  it("shows the first frames of a trusted notebook whose kernel is gone", async () => {
    await notebook.page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()");
    await notebook.reload();
    await eventually(() => titleIn(stage)).toBe("1, 1");
    expect(await titleIn(controls)).toBe("4 m");
    expect(await stage.locator(".jp-mod-trusted").count()).toBeGreaterThan(0);
    await picture(stage).scrollIntoViewIfNeeded();
    await photograph(notebook, "kernel-gone");
    await notebook.close();
  });

  it("shows every picture of a saved lesson that is not trusted", async () => {
    const lesson = await lab.open(
      packagePath("notebooks", "kinematics", "3-inverse-kinematics.ipynb"),
    );
    const images = lesson.page.locator(".jp-OutputArea img:visible");
    const widths = () => images.evaluateAll((all) => all.map((image) => image.naturalWidth > 200));
    await eventually(widths).toEqual(Array(8).fill(true));
    expect(await lesson.page.locator(".jp-OutputArea .jp-mod-trusted").count()).toBe(0);
    await lesson.close();
  });
});

describeWith(TOOLS, "JupyterLab without anywidget", () => {
  it("shows the picture, and says what to install", { timeout: 300_000 }, async () => {
    const lab = await Lab.start({ without: ["anywidget"] });
    try {
      const notebook = await lab.open([DRAG]);
      await notebook.runAll();
      await notebook.output(0).getByText("pip install anywidget").waitFor();
      await notebook.page.locator(".jupyter-widgets-error-widget").waitFor({ state: "attached" });
      expect(await titleIn(notebook.output(0))).toBe("1, 1");
      expect(await notebook.output(0).innerText()).not.toMatch(/error/);
      await photograph(notebook, "without-anywidget");
    } finally {
      await lab.close();
    }
  });
});
