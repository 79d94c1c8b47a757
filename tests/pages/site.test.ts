/** A student's sitting on a built site, under a sub-path. Set PATCHLAB_SCREENSHOTS to a folder to see it. */
import * as fs from "node:fs";
import { join } from "node:path";
import type { Browser, Page } from "playwright-core";
import { afterAll, afterEach, beforeAll, describe, expect, it } from "vitest";
import { FloodGate } from "../../kernel/browser/worker/flood.js";
import { holdsSite, replaceSite } from "../../kernel/client/site/destination.js";
import { packagePath } from "../../src/support/node/package-root.js";
import { launchChromium } from "../lab/browser.js";
import { NotebookPage } from "../lab/harness.js";
import { patchlab, scratchFolder, useFolder } from "../support/command.js";
import { command, describeWith, pythonModule } from "../support/tools.js";
import { serveFolder } from "./static-server.js";
import { eventually, photograph } from "./support.js";

const TOOLS = [
  command("chromium"),
  pythonModule("jupyterlite_core", "jupyterlite-core"),
  pythonModule("jupyter_server", "jupyter-server"),
  pythonModule("jupyterlab_widgets"),
  pythonModule("anywidget"),
];

const LESSONS = fs
  .readdirSync(packagePath("notebooks"), { recursive: true, encoding: "utf8" })
  .filter((name) => /^[^.]*\.ipynb$/.test(name))
  .sort();

const EMPTY = { nbformat: 4, nbformat_minor: 5, metadata: {}, cells: [] };
const OWN_FILES = {
  "week 1/Übung.ipynb": `\ufeff${JSON.stringify(EMPTY)}`,
  "week 1/lib/gain.ts": `import type { Num } from "patchlab";\nimport { k } from "../k.json";
export function gain(x: Num) {\n  if (x === undefined) throw new Error("no x");\n  return k * x;\n}`,
  "week 1/k.json": '{ "k": 3 }',
  ".answers.txt": "hidden",
};

function write(folder: string, files: Record<string, string>) {
  for (const [name, text] of Object.entries(files)) {
    fs.mkdirSync(join(folder, name, ".."), { recursive: true });
    fs.writeFileSync(join(folder, name), text);
  }
  return folder;
}

describe("patchlab site", () => {
  it.each([
    [["gone"], "There is no gone."],
    [["empty"], "There is no notebook"],
    [["broken/a.ipynb"], "Give the folder"],
    [["broken", "--output", "broken"], "--output is broken itself"],
    [["broken"], "a.ipynb"],
  ])("refuses %j", async (words, message) => {
    const cwd = write(scratchFolder(), { "empty/notes.txt": "", "broken/a.ipynb": '{ "cells": [' });
    const result = await patchlab(["site", ...words], { cwd });
    expect(result).toMatchObject({ status: 1, stderr: expect.stringContaining(message) });
  });

  it("shows the start and the end of a flood of text", () => {
    const gate = new FloodGate();
    const print = (text: string) =>
      gate.pass({ type: "stream", content: { name: "stdout", text } });
    const lines = Array.from({ length: 5000 }, (_, i) => `${i}\n`);
    const sent = [
      ...lines.flatMap(print),
      ...gate.pass({ type: "status", content: {} }),
      ...print("next"),
    ];
    const [start, end] = sent
      .map(({ content }) => content.text ?? "")
      .join("")
      .split(/\n….*\n/);
    expect(start).toBe(lines.slice(0, 2000).join(""));
    expect(end).toBe(`${lines.slice(-20).join("")}next`);
  });

  it("replaces the last site, and no file of the user's", () => {
    const output = write(scratchFolder(), { CNAME: "mine" });
    replaceSite(write(scratchFolder(), { "files/old.ipynb": "", "old.js": "" }), output);
    replaceSite(write(scratchFolder(), { "files/new.ipynb": "" }), output);
    const names = () =>
      fs.readdirSync(output, { recursive: true }).filter((name) => name[0] !== ".");
    expect(names().sort()).toEqual(["CNAME", "files", join("files", "new.ipynb")]);
    expect(() => replaceSite(write(scratchFolder(), { CNAME: "theirs" }), output)).toThrow(
      /would replace/,
    );
    expect([fs.readFileSync(join(output, "CNAME"), "utf8"), holdsSite(output)]).toEqual([
      "mine",
      true,
    ]);
  });
});

describeWith(TOOLS, "a built site", () => {
  const root = useFolder();
  const [course, site] = [join(root, "course"), join(root, "course", "site")];
  const strangers: string[] = [];
  let server: Awaited<ReturnType<typeof serveFolder>>;
  let browser: Browser;
  let page: Page;
  let notebook: NotebookPage;
  let warnings: string;

  beforeAll(async () => {
    fs.cpSync(packagePath("notebooks"), course, { recursive: true });
    write(course, OWN_FILES);
    const { status, stderr } = await patchlab(["site", course, "--output", site]);
    expect(status, stderr).toBe(0);
    warnings = stderr;
    // The tests reach the application through a global, which a site does not set.
    const settings = JSON.parse(fs.readFileSync(join(site, "jupyter-lite.json"), "utf8"));
    settings["jupyter-config-data"].exposeAppInBrowser = true;
    write(site, { "jupyter-lite.json": JSON.stringify(settings) });

    server = await serveFolder(site, "/~teacher/robotics/");
    browser = await launchChromium();
    const context = await browser.newContext({ viewport: { width: 1200, height: 900 } });
    context.on("request", (request) => {
      const url = request.url();
      if (!url.startsWith(server.url) && !/^(blob|data):/.test(url)) strangers.push(url);
    });
    page = await context.newPage();
    page.setDefaultTimeout(100_000);
    notebook = new NotebookPage(page, "");
    await page.goto(server.url);
    await page.locator(".jp-LauncherCard", { hasText: "TypeScript (patchlab)" }).first().waitFor();
  }, 300_000);

  afterEach(() => expect(strangers.splice(0)).toEqual([]));
  afterAll(async () => {
    await browser?.close();
    server?.close();
  });

  async function open(path: string) {
    await page.evaluate(`(async () => {
      for (const widget of [...jupyterapp.shell.widgets("main")]) widget.dispose();
      await jupyterapp.serviceManager.sessions.shutdownAll();
    })()`);
    await notebook.command("docmanager:open", { path });
    await notebook.ready();
  }

  async function start(code: string) {
    await notebook.type(code);
    await page.keyboard.press("Control+Enter");
    return notebook.output(-1);
  }

  async function run(code: string) {
    await notebook.type(code);
    await notebook.command("notebook:run-cell");
    return notebook.output(-1).innerText();
  }

  it("publishes the folder without its hidden files, and warns of what needs Node", () => {
    const published = fs.readdirSync(join(site, "files"));
    expect(published).toContain("week 1");
    expect(published.filter((name) => /answers|site/.test(name))).toEqual([]);
    expect(warnings).toMatch(
      /controller\.ipynb has cells that will not run in a browser: it uses emulate\(\)/,
    );
  });

  it.each(LESSONS)("runs %s, as far as it needs no other program", async (lesson) => {
    await open(lesson);
    // The saved outputs must not pass for new ones.
    await notebook.command("notebook:clear-all-cell-outputs");
    await notebook.runAll();
    const isWarnedOf = warnings.includes(`patchlab: ${lesson} has cells`);
    expect(await notebook.errors()).toEqual(
      isWarnedOf ? [expect.stringMatching(/A browser cannot/)] : [],
    );
    const outputs = JSON.stringify(
      await page.evaluate("jupyterapp.shell.currentWidget.model.toJSON()"),
    );
    expect(outputs).toContain('"output_type"');
    if (lesson === "tour.ipynb") expect(outputs).toMatch(/-0\.72295482507.*2\.62469316511.*mulsd/);
  });

  it("runs an edited cell, and redraws when a slider moves or a point is dragged", async () => {
    await open("kinematics/2-jacobians.ipynb");
    const cell = notebook.cells.nth(1);
    await cell.locator(".cm-line").first().click();
    await page.keyboard.press("End");
    await page.keyboard.insertText(' console.log("reach", l1 + l2);');
    await page.keyboard.press("Control+Enter");
    await eventually(() => notebook.output(1).innerText()).toContain("reach 3.8");
    const picture = () => notebook.output(1).locator("img:visible").getAttribute("src");
    const slider = notebook.output(1).locator(".noUi-handle").first();
    await slider.waitFor();
    const before = await picture();
    await notebook.drag(slider, 60, 0);
    await eventually(picture).not.toBe(before);
    await photograph(page, "site-slider");

    const output = await start(
      "interact({ p: draggable([0, 0]) }, ({ p }) => drawing({ x: [-4, 4], y: [-1, 1], title: `right: ${p[0] > 0.5}` }));",
    );
    await notebook.drag(output.locator(".patchlab-handle"), 120, 0);
    await eventually(() =>
      output.locator("[role=img]").first().getAttribute("aria-label"),
    ).toContain("right: true");
  });

  describe("in a notebook of its own", () => {
    beforeAll(() => open("week 1/Übung.ipynb"));

    it("checks types, completes, and names the cell of an error", async () => {
      expect(await run("const arm = vector([3, 4]) * 2;\nevaluate(arm.magnitude())")).toContain(
        "10",
      );
      expect(await run("const text: string = arm")).toContain("is not assignable to type 'string'");
      expect(await run("1;\narm + vector([1, 2, 3])")).toMatch(/at In\[\d+\]:2:5/);
      expect(await run('import { readFileSync } from "node:fs"')).toContain(
        'A browser cannot load "node:fs"',
      );
      await notebook.type("arm.magn");
      await page.keyboard.press("Tab");
      await page
        .locator(".jp-Completer-item", { hasText: "magnitude" })
        .or(page.locator(".cm-line", { hasText: /^arm\.magnitude$/ }))
        .first()
        .waitFor();
      await page.keyboard.press("Escape");
    });

    it("imports the files beside it, and asks for input", async () => {
      expect(
        await run('import { gain } from "./lib/gain";\nevaluate(gain(variable(7)))'),
      ).toContain("21");
      expect(await run("gain(undefined)")).toMatch(/at gain \(week 1\/lib\/gain\.ts:4:/);
      const output = await start('"Hello, " + await input("Name? ")');
      await output.locator("input").fill("Ada");
      await output.locator("input").press("Enter");
      await eventually(() => output.innerText()).toContain("Hello, Ada");
    });

    it("opens an uploaded ELF file, and stores what a cell saves", async () => {
      await notebook.command("filebrowser:go-to-path", { path: "week 1" });
      expect(await run('openElf("mine.o")')).toContain("mine.o");
      const buffer = fs.readFileSync(packagePath("stencils", "objects", "aarch64-scalar-f64.o"));
      const choosing = page.waitForEvent("filechooser");
      await page.getByRole("button", { name: "Upload Files" }).first().click();
      await (await choosing).setFiles({ name: "mine.o", mimeType: "application/x-object", buffer });
      await page.locator(".jp-DirListing-item", { hasText: "mine.o" }).waitFor();
      expect(
        await run('await openElf("mine.o").symbols.get("mul_r2_r5_r7").disassemble()'),
      ).toContain("fmul");
      await run('await plot([1, 2]).save("line.svg")');
      await notebook.command("filebrowser:refresh");
      await page.locator(".jp-DirListing-item", { hasText: "line.svg" }).waitFor();
      await photograph(page, "site-upload");
    });

    it("shows a robot in 3D, whose joint sliders reach the kernel", async () => {
      const output = await start("const pendant = robots.ur5().teach();\npendant");
      await output.locator("canvas").waitFor();
      const caption = () => output.locator(".patchlab-caption").first().innerText();
      const before = await caption();
      await output.getByRole("slider").first().fill("1");
      await eventually(caption).not.toBe(before);
      await output.scrollIntoViewIfNeeded();
      await photograph(page, "site-robot");
      expect(await run("pendant.q[0].toFixed(2)")).toContain("1.00");
    });

    it("links a program's source to the code of another architecture", async () => {
      await run("const length = sqrt(variable(3) ** 2 + 1);");
      await run('await new Target({ arch: "aarch64" }).compile(length).explain()');
      const output = notebook.output(-1);
      await output.getByText("sqrt", { exact: true }).first().hover();
      await eventually(() => output.locator(".lit").allInnerTexts().then(String)).toContain(
        "fsqrt",
      );
      await photograph(page, "site-explain");
    });

    it("stops a waiting cell with its variables kept, and a runaway one by a restart", async () => {
      await run("let kept = 6 * 7;");
      for (const [body, outcome, after] of [
        ["await new Promise((resolve) => setTimeout(resolve, 10));", "variables are kept", "42"],
        ["", "variables are gone", "Cannot find name 'kept'"],
      ]) {
        const output = await start(`console.log("started");\nfor (;;) { ${body} }`);
        await eventually(() => output.innerText()).toContain("started");
        await notebook.command("notebook:interrupt-kernel");
        await eventually(() => output.innerText()).toContain(outcome);
        expect(await run("kept")).toContain(after);
      }
      await photograph(page, "site-runaway");
    });

    it("stays usable under a flood of text, and after a restart from the menu", async () => {
      const output = await start("for (let i = 0; ; i++) console.log(i);");
      await output.locator("pre").first().waitFor();
      await notebook.command("notebook:interrupt-kernel");
      await eventually(() => notebook.errors().then((errors) => errors.at(-1))).toContain(
        "restarting",
      );
      await notebook.command("notebook:clear-all-cell-outputs");
      // The application asks which kernels run from time to time, and may do so during a restart.
      await page.evaluate(`(async () => {
        const asking = setInterval(() => jupyterapp.serviceManager.kernels.refreshRunning());
        await jupyterapp.shell.currentWidget.sessionContext.restartKernel();
        clearInterval(asking);
      })()`);
      expect(await run('import { k } from "./k.json";\nk * 11')).toContain("33");
    });
  });
});
