/** The linked view and the stepper, as a reader meets them. PATCHLAB_SCREENSHOTS names a folder to see them in. */
import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Locator, Page } from "playwright-core";
import { afterAll, beforeAll, expect, it, onTestFinished } from "vitest";
import { launchChromium } from "../lab/browser.js";
import { Lab, type NotebookPage } from "../lab/harness.js";
import { patchlab, useFolder } from "../support/command.js";
import { command, describeWith, pythonModule } from "../support/tools.js";

const CELLS = [
  `const x = variable(3, "x"); // <b>not bold</b>
const y = sqrt(x * x + 16);`,
  `const program = new Target({ arch: "aarch64" }).compile({ y, slope: grad(y, x) });
await program.explain()`,
  "await program.step()",
];

const folder = useFolder();

async function photograph(page: Page, name: string) {
  const folder = process.env.PATCHLAB_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}

async function lit(view: Locator) {
  const words = (selector: string) => view.locator(selector).allInnerTexts();
  return {
    source: await words("span.lit"),
    boxes: await view.locator("div.lit").count(),
    code: (await words("tbody.lit")).map((row) =>
      /(\w\w ){3}\w\w\s+\w+/.exec(row)![0].replace(/\s+/g, " "),
    ),
  };
}

async function pointBothWays(page: Page) {
  const view = page.locator(".patchlab-linked");
  const token = (text: string) => view.locator("span[data-links]").getByText(text, { exact: true });
  await token("+").hover();
  expect(await lit(view)).toEqual({
    source: ["+"],
    boxes: 1,
    code: ["05 0c 40 fd ldr", "a6 28 66 1e fadd"],
  });

  await view.getByText("c6 c0 61 1e").hover();
  expect(await lit(view)).toEqual({ source: ["sqrt"], boxes: 1, code: ["c6 c0 61 1e fsqrt"] });

  await view.getByText(/^fdiv/).hover();
  expect((await lit(view)).source).toEqual(["sqrt"]);
  const box = (await view.locator("div.lit").elementHandle())!;
  await page.mouse.move(0, 0);
  expect(await lit(view)).toEqual({ source: [], boxes: 0, code: [] });
  await box.hover();
  expect(await lit(view)).toMatchObject({
    source: ["sqrt"],
    code: [/ldr/, /fdiv/].map((each) => expect.stringMatching(each)),
  });
  expect(await view.locator("b").count()).toBe(0);
}

async function slide(page: Page) {
  const stepper = page.locator(".patchlab-stepper");
  const shown = async () => (await stepper.innerText()).replace(/\s+/g, " ");
  expect(await shown()).toMatch(
    /1\. Copy load_r7_m .* 07 00 40 fd .* 07 08 40 fd .* r7 3 Slots x 3 y 0/,
  );
  await stepper.getByRole("slider").fill("3");
  expect(await shown()).toMatch(/step 3 .* 1\. Copy add_r6_r5_r6 .* no holes.* r5 16 r6 25 r7 3/);
  await stepper.getByRole("button", { name: "Forward" }).click();
  expect(await shown()).toMatch(/step 4 .* r6 5 r7 3/);
  await stepper.getByText("finish").first().click();
  expect(await shown()).toMatch(/x 3 y 5 slope 0\.6/);
}

describeWith([command("chromium")], "a live page", () => {
  it("links source and bytes both ways, and steps", { timeout: 200_000 }, async () => {
    const cells = [...CELLS, "interact({ x: slider(x, 0, 5) }, y, (value) => value);"];
    writeFileSync(join(folder, "page.ts"), cells.map((cell) => `// %%\n${cell}\n`).join(""));
    const words = ["run", "page.ts", "--quiet", "--html", "page.html", "--live"];
    expect(await patchlab(words, { cwd: folder })).toMatchObject({ status: 0, stderr: "" });
    const browser = await launchChromium();
    onTestFinished(() => browser.close());
    const page = await browser.newPage();
    await page.goto(pathToFileURL(join(folder, "page.html")).href);
    await page.locator("body[data-live=ready]").waitFor({ timeout: 100_000 });
    await pointBothWays(page);
    await slide(page);
    await photograph(page, "page");
  });
});

describeWith([command("chromium"), pythonModule("jupyterlab")], "JupyterLab", () => {
  let lab: Lab;
  let notebook: NotebookPage;
  beforeAll(async () => {
    lab = await Lab.start();
    notebook = await lab.open(CELLS);
    await notebook.runAll();
  }, 300_000);
  afterAll(() => lab?.close());

  it("links source and bytes both ways, and steps", { timeout: 200_000 }, async () => {
    await pointBothWays(notebook.page);
    await slide(notebook.page);
    await photograph(notebook.page, "lab");
  });

  it(
    "keeps the links as colours where the notebook is not trusted",
    { timeout: 200_000 },
    async () => {
      await notebook.command("docmanager:save");
      // Jupyter trusts a notebook by the signature of its contents.
      const copy = join(folder, "foreign.ipynb");
      writeFileSync(copy, readFileSync(notebook.path, "utf8").replace("not bold", "not strong"));
      const foreign = await lab.open(copy);
      const output = foreign.output(1);
      await output.locator("img").waitFor();
      expect(await output.locator("[onpointerover]").count()).toBe(0);
      const colourOf = (element: Locator) =>
        element.first().evaluate((each) => getComputedStyle(each).backgroundColor);
      const pairs = [
        ["+", "a6 28 66 1e"],
        ["sqrt", "fsqrt"],
        ["sqrt", "fdiv"],
        ["*", "fmul"],
      ];
      const colours = [];
      for (const [token, code] of pairs) {
        colours.push(await colourOf(output.getByText(token, { exact: true })));
        expect(await colourOf(output.locator("tbody", { hasText: code }))).toBe(colours.at(-1));
      }
      expect(new Set(colours).size).toBe(3);
      expect(await foreign.output(2).locator("input:visible").count()).toBe(0);
      await photograph(foreign.page, "not-trusted");
    },
  );
});
