/** The 3D view in Chromium, with the Panda's real meshes. Set PATCHLAB_SCREENSHOTS to a folder to see it. */
import { writeFileSync } from "node:fs";
import { join, relative } from "node:path";
import { pathToFileURL } from "node:url";
import type { Locator, Page } from "playwright-core";
import { expect, it, onTestFinished } from "vitest";
import { launchChromium } from "../lab/browser.js";
import { Lab } from "../lab/harness.js";
import { patchlab, scratchFolder } from "../support/command.js";
import { command, describeWith, pythonModule } from "../support/tools.js";
import { ROBOT_DATA, robotData } from "./support.js";

const eventually = <T>(read: () => Promise<T>) =>
  expect.poll(read, { timeout: 100_000, interval: 200 });
const pandaPath = () => join(robotData(), "panda_description", "urdf", "panda.urdf");
const teaching = (path: string) => `const panda = await openUrdf(${JSON.stringify(path)});
const pendant = panda.teach([0, -0.6, 0, -2.2, 0, 1.6, 0.8, 0.03]);
pendant`;

/** The tip's position and angles, which the kernel computes from the joints. */
async function tipOf(page: Page): Promise<number[]> {
  const caption = await page.locator(".patchlab-caption").first().innerText();
  return caption.match(/-?\d\.\d{3}/g)?.map(Number) ?? [];
}

async function centreOf(element: Locator): Promise<[number, number]> {
  const { x, y, width, height } = (await element.boundingBox())!;
  return [x + width / 2, y + height / 2];
}

/** The page's pixel that is a share of the way along one of the handle's arrows or rings. */
function pointOn(path: Locator, share: number): Promise<number[]> {
  return path.evaluate((node: SVGPathElement, share) => {
    const { x, y } = node
      .getPointAtLength(share * node.getTotalLength())
      .matrixTransform(node.getScreenCTM()!);
    return [x, y];
  }, share);
}

async function drag(page: Page, [x, y]: number[], right: number, down: number) {
  await page.mouse.move(x, y);
  await page.mouse.down();
  await page.mouse.move(x + right, y + down, { steps: 2 });
  await page.mouse.up();
}

/** How many pixels of the canvas are solid, within 25 of a point of the page. */
function solidAround(page: Page, point: number[]): Promise<number> {
  return page
    .locator(".patchlab-port canvas")
    .first()
    .evaluate((canvas: HTMLCanvasElement, [x, y]) => {
      const { left, top } = canvas.getBoundingClientRect();
      const { data } = canvas.getContext("2d")!.getImageData(x - left - 25, y - top - 25, 50, 50);
      return data.filter((opacity, i) => i % 4 === 3 && opacity === 255).length;
    }, point);
}

async function dragThePanda(page: Page, name: string) {
  const dot = page.locator(".patchlab-port .patchlab-handle");
  await eventually(() => dot.getAttribute("cx")).not.toBeNull();
  await dot.scrollIntoViewIfNeeded();
  const [before, [x, y]] = [await tipOf(page), await centreOf(dot)];
  const goal = [x + 75, y + 45];
  expect(await solidAround(page, goal)).toBeLessThan(200);

  // Once it is let go, the handle shows where the tip is. So it stays only if the tip has come.
  await drag(page, [x, y], 75, 45);
  await eventually(() => solidAround(page, goal)).toBeGreaterThan(400);
  await eventually(() => centreOf(dot)).toEqual(goal.map((value) => expect.closeTo(value, 0)));
  const after = await tipOf(page);
  expect(after[2]).toBeLessThan(before[2] - 0.05);
  expect(after.slice(3).map(Math.cos)).toEqual(
    before.slice(3).map((angle) => expect.closeTo(Math.cos(angle), 2)),
  );

  const ring = page.locator('[data-ring="z"]');
  const [from, to] = [await pointOn(ring, 0.62), await pointOn(ring, 0.63)];
  const stretch = 25 / Math.hypot(to[0] - from[0], to[1] - from[1]);
  await drag(page, from, stretch * (to[0] - from[0]), stretch * (to[1] - from[1]));
  // The hand points down, so a turn about its z lowers its yaw.
  await eventually(async () => (await tipOf(page))[5]).toBeLessThan(after[5] - 0.35);
  expect((await tipOf(page)).slice(0, 3)).toEqual(
    after.slice(0, 3).map((value) => expect.closeTo(value, 2)),
  );

  const folder = process.env.PATCHLAB_SCREENSHOTS;
  if (folder) await page.screenshot({ path: join(folder, `${name}.png`) });
}

const LAB = [pythonModule("jupyterlab"), pythonModule("anywidget")];

describeWith([command("chromium"), ROBOT_DATA, ...LAB], "the 3D view in JupyterLab", () => {
  it(
    "follows its handle, turns, takes the theme, and leaves a still when saved",
    { timeout: 400_000 },
    async () => {
      const lab = await Lab.start();
      onTestFinished(() => lab.close());
      const notebook = await lab.open([teaching(pandaPath())]);
      const { page } = notebook;
      await notebook.runAll();
      await dragThePanda(page, "panda-in-lab");
      expect(await notebook.output(0).locator("img:visible").count()).toBe(0);

      const dot = page.locator(".patchlab-port .patchlab-handle");
      const [place, { x, y }] = [
        await dot.getAttribute("cx"),
        (await page.locator(".patchlab-port").boundingBox())!,
      ];
      await drag(page, [x + 20, y + 60], 90, 0);
      await eventually(() => dot.getAttribute("cx")).not.toBe(place);

      await notebook.setTheme("dark");
      await eventually(() =>
        page.locator(".patchlab-view").evaluate((view) => view.style.colorScheme),
      ).toBe("dark");

      const [height] = (await tipOf(page)).slice(2);
      await notebook.type("pendant.pose.position[2].toFixed(3)");
      await notebook.command("notebook:run-cell");
      await eventually(() => notebook.output(1).innerText()).toContain(height.toFixed(3));

      await page.evaluate("jupyterapp.shell.currentWidget.sessionContext.restartKernel()");
      await notebook.reload();
      await notebook.output(0).locator("img:visible").waitFor();
      expect(await notebook.output(0).innerText()).not.toMatch(/widget/);
    },
  );
});

describeWith([command("chromium"), ROBOT_DATA], "the 3D view in a live page", () => {
  it(
    "carries the robot's files, and follows its handle offline",
    { timeout: 400_000 },
    async () => {
      const folder = scratchFolder();
      writeFileSync(join(folder, "panda.ts"), teaching(relative(folder, pandaPath())));
      const words = ["run", "panda.ts", "--quiet", "--html", "panda.html", "--live"];
      expect(await patchlab(words, { cwd: folder })).toEqual({ status: 0, stdout: "", stderr: "" });
      const browser = await launchChromium();
      onTestFinished(() => browser.close());
      const page = await browser.newPage({ offline: true, viewport: { width: 1100, height: 900 } });
      page.setDefaultTimeout(100_000);
      await page.goto(pathToFileURL(join(folder, "panda.html")).href);
      await dragThePanda(page, "panda-in-page");
    },
  );
});
