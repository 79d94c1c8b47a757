/** Live pages in Chromium, from `file://` and offline. Set PATCHLAB_SCREENSHOTS to a folder to see them. */
import { readFileSync, statSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Browser, BrowserContextOptions, Locator } from "playwright-core";
import { afterAll, beforeAll, describe, expect, it, onTestFinished } from "vitest";
import { packagePath } from "../../src/support/node/package-root.js";
import { launchChromium } from "../lab/browser.js";
import { patchlab, useFolder } from "../support/command.js";
import { command, describeWith } from "../support/tools.js";
import { eventually, photograph } from "./support.js";

const folder = useFolder();

const FILES = {
  "gain.ts": `import type { Num } from "patchlab";\nimport { k } from "./k.json";\nexport const gain = (x: Num) => k * x;`,
  "k.json": '{ "k": 3 }',
  "secret.txt": "the answer is 42",
  "mixed.ts": `// %%
import { gain } from "./gain";
const a = variable(2), data = [1];
let stale = "old";
// %%
console.log("</script> stays text");
interact(
  { a: slider(a, 0, 4), scale: slider(0.01, 100, { log: true }), negative: checkbox(),
    "<b>arch</b>": dropdown(["x86_64", "riscv64"]) },
  gain(a),
  (y, values) => {
    if (y === 0) throw new Error("Nothing to show");
    const code = stencils(values["<b>arch</b>"]).functions.length > 100;
    return \`y = \${(values.negative ? -y : y) * values.scale}, \${values["<b>arch</b>"]}: \${code}\`;
  },
);
// %%
import { readFileSync } from "node:fs";
let stale = readFileSync("secret.txt", "utf8").slice(0, 3);
data.push(2);
"read " + stale
// %%
interact({ n: slider(0, 1) }, () => stale);
// %%
interact({ n: slider(0, 1) }, () => \`\${data.length} numbers\`);
// %%
interact({ n: slider(1, 9, { step: 1 }) }, ({ n }) =>
  [plot.heatmap([[n, 2], [3, 4]]), drawGraph(sin(a) * n)]);
// %%
await fetch("data:,hello").then((response) => response.text())`,
};

async function exportLive(source: string, name: string) {
  const path = join(folder, `${name}.html`);
  const { status, stderr } = await patchlab(["run", source, "-q", "--html", path, "--live"]);
  expect(status, stderr).toBe(0);
  return { path, stderr };
}

it("refuses --live without a page", async () => {
  const { status, stderr } = await patchlab([
    "run",
    packagePath("notebooks", "tour.ipynb"),
    "--live",
  ]);
  expect([status, stderr]).toEqual([
    1,
    "patchlab: --live is for a page. Give --html FILE as well.\n",
  ]);
});

describeWith([command("chromium")], "a live page", () => {
  let browser: Browser;
  beforeAll(async () => void (browser = await launchChromium()));
  afterAll(() => browser?.close());

  /** At the end of the test, the page must have thrown nothing and asked for nothing. */
  async function open(path: string, options: BrowserContextOptions = {}) {
    const context = await browser.newContext({ offline: true, ...options });
    const url = pathToFileURL(path).href;
    const faults: unknown[] = [];
    context.on("request", (request) => {
      if (request.url() !== url && !/^(blob|data):/.test(request.url())) faults.push(request.url());
    });
    const page = await context.newPage();
    page.setDefaultTimeout(100_000);
    page.on("pageerror", (error) => faults.push(error));
    onTestFinished(async () => {
      await context.close();
      expect(faults).toEqual([]);
    });
    await page.goto(url);
    if (options.javaScriptEnabled !== false) await page.locator("body[data-live=ready]").waitFor();
    return page;
  }

  describe("of the inverse-kinematics lesson", () => {
    let path: string;
    beforeAll(async () => {
      const lesson = await exportLive(
        packagePath("notebooks", "kinematics", "3-inverse-kinematics.ipynb"),
        "lesson",
      );
      expect(lesson.stderr).toBe("");
      path = lesson.path;
    });

    /** How many thick lines end at this place on the screen. An arm is two: it has an outline. */
    const linesAt = (stage: Locator, x: number, y: number) =>
      stage.evaluate(
        (node, place) =>
          [...node.querySelectorAll("path, polyline, line")].filter((shape) => {
            const width = parseFloat(getComputedStyle(shape).strokeWidth);
            const tip = shape
              .getPointAtLength(shape.getTotalLength())
              .matrixTransform(shape.getScreenCTM());
            return width > 4 && Math.hypot(tip.x - place.x, tip.y - place.y) < 2;
          }).length,
        { x, y },
      );

    it("has both arms follow the goal when it is dragged", async () => {
      const page = await open(path);
      const [stage, handle] = [".patchlab-stage", ".patchlab-handle"].map((name) =>
        page.locator(name),
      );
      await handle.hover();
      const box = (await handle.boundingBox())!;
      const [x, y] = [box.x + box.width / 2 - 130, box.y + box.height / 2 + 110];
      expect(await linesAt(stage, x, y)).toBe(0);
      await page.mouse.down();
      await page.mouse.move(x, y, { steps: 10 });
      await eventually(() => linesAt(stage, x, y)).toBe(4);
      await page.mouse.up();
      await photograph(page, "live-drag");
    });

    it("shows the saved outputs without scripts", async () => {
      const page = await open(path, { javaScriptEnabled: false });
      expect(await page.locator("[data-live=waiting] img:visible").count()).toBe(2);
      expect(await page.locator(".output img:visible").count()).toBeGreaterThanOrEqual(8);
    });

    it("is under 1.5 MB larger than the page of saved outputs", () => {
      const saved = readFileSync(path, "utf8").split("</main>")[0];
      expect(statSync(path).size - Buffer.byteLength(saved)).toBeLessThan(1.5e6);
    });
  });

  it("has the last result of a cell without controls in _", async () => {
    const cells = [
      "6 * 7",
      "console.log()",
      "const answer = _;\ninteract({ n: slider(0, 2) }, ({ n }) => `got ${answer * n}`);",
    ];
    const source = join(folder, "last.ts");
    writeFileSync(source, cells.map((cell) => `// %%\n${cell}\n`).join(""));
    const page = await open((await exportLive(source, "last")).path);
    const cell = page.locator("[data-live=running]");
    await cell.getByLabel("n").press("End");
    await eventually(() => cell.innerText()).toContain("got 84");
  });

  describe("of a notebook in which some cells need Node", () => {
    let exported: { path: string; stderr: string };
    beforeAll(async () => {
      for (const [name, text] of Object.entries(FILES)) writeFileSync(join(folder, name), text);
      exported = await exportLive(join(folder, "mixed.ts"), "mixed");
    });

    it("names those cells, and the controls that depend on them", () => {
      const reasons = [...exported.stderr.matchAll(/saved output of code cell (\d): .*\n +(.*)/g)];
      expect(reasons.map(([, cell, reason]) => [cell, reason])).toEqual([
        ["3", expect.stringContaining('cannot load "node:fs"')],
        ["4", expect.stringContaining("It uses stale")],
        ["5", expect.stringContaining("It shows something else")],
        ["7", expect.stringContaining("cannot fetch")],
      ]);
    });

    it("keeps their outputs, and has the other controls work", async () => {
      const page = await open(exported.path);
      const cell = (number: number) => page.locator(".cell").nth(number - 1);
      const shown = (number: number) =>
        cell(number).locator(".output").allInnerTexts().then(String);
      expect(await shown(3)).toContain("read the");
      expect(await shown(5)).toContain("2 numbers");
      expect(await page.locator("[data-live=running]").count()).toBe(2);

      expect(await shown(2)).toMatch(/<\/script> stays text[^]*y = 6, x86_64: true/);
      await cell(2).getByLabel("a", { exact: true }).press("End");
      await cell(2).getByLabel("scale").press("End");
      await cell(2).getByLabel("negative").check();
      await cell(2).getByLabel("<b>arch</b>").selectOption("riscv64");
      await eventually(() => shown(2)).toContain("y = -1200, riscv64: true");
      expect(await cell(2).locator("output").allInnerTexts()).toEqual(["4.00", "100"]);
      await cell(2).getByLabel("a", { exact: true }).press("Home");
      await eventually(() => shown(2)).toMatch(/Nothing to show\s+at .*In\[2\]:7/);

      const graph = () => cell(6).locator("img:visible").last().getAttribute("src");
      const before = await graph();
      await cell(6).getByLabel("n").press("End");
      await eventually(graph).not.toBe(before);
      await photograph(page, "live-controls", { fullPage: true });
    });
  });
});
