/** The size of the lessons' live pages, and the work of one frame while their goals are dragged. */
import { execFileSync } from "node:child_process";
import { mkdtempSync, readFileSync, rmSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import type { Page } from "playwright-core";
import { packagePath } from "../../src/support/node/package-root.js";
import { launchChromium } from "../../tests/lab/browser.js";
import { printGoals, printTable } from "../support/report.js";
import { median, quantile } from "../support/timing.js";

/** Or those that the command line names. */
const LESSONS =
  process.argv.length > 2 ? process.argv.slice(2) : ["kinematics/3-inverse-kinematics", "tour"];
const WARM_UP = 60;
const FRAMES = 300;

/**
 * A frame's work runs from the pointer's event, through the worker's solving and drawing, until the
 * page has the new picture and has laid it out. Painting is the browser's, and is not counted.
 */
const WATCH = `{
  const image = document.querySelector(".patchlab-stage [role=img]");
  let start;
  addEventListener("pointermove", () => {
    start = performance.now();
    window.nextFrame = new Promise((resolve) => (window.onFrame = resolve));
  }, { capture: true });
  new MutationObserver(() => {
    image.querySelector("svg").getBBox();
    onFrame(performance.now() - start);
  }).observe(image, { childList: true, attributes: true, subtree: true });
}`;

/** Drags the point in circles, a frame at a time, and gives the milliseconds of each. */
async function dragInCircles(page: Page): Promise<number[]> {
  const handle = page.locator(".patchlab-handle").last();
  await handle.hover();
  const { x, y, width, height } = (await handle.boundingBox())!;
  await page.evaluate(WATCH);
  await page.mouse.down();
  const times: number[] = [];
  for (let i = 1; i <= WARM_UP + FRAMES; i++) {
    const [right, down] = [Math.cos(i / 10) - 1, Math.sin(i / 10)];
    await page.mouse.move(x + width / 2 + 40 * right, y + height / 2 + 40 * down);
    times.push(await page.evaluate("nextFrame"));
  }
  return times.slice(WARM_UP);
}

const results: { lesson: string; added: number; start: number; times: number[] }[] = [];
const folder = mkdtempSync(join(tmpdir(), "patchlab-live-"));
const browser = await launchChromium();
try {
  for (const lesson of LESSONS) {
    const path = join(folder, "lesson.html");
    const words = [
      "run",
      packagePath("notebooks", `${lesson}.ipynb`),
      "-q",
      "--html",
      path,
      "--live",
    ];
    execFileSync(process.execPath, [packagePath("dist", "cli.js"), ...words], { stdio: "inherit" });
    const added = readFileSync(path, "latin1").split("</main>").at(-1)!.length / 1e6;
    const page = await browser.newPage();
    await page.goto(pathToFileURL(path).href);
    const ready = await page.waitForFunction(
      'document.body.dataset.live === "ready" && performance.now()',
    );
    results.push({
      lesson,
      added,
      start: Number(await ready.jsonValue()),
      times: await dragInCircles(page),
    });
    await page.close();
  }
} finally {
  await browser.close();
  rmSync(folder, { recursive: true });
}

printTable(
  "Live pages in Chromium",
  [
    "lesson",
    "MB beyond the saved outputs",
    "ms until all controls work",
    "median ms a frame",
    "95th percentile",
  ],
  results.map(({ lesson, added, start, times }) => [
    lesson,
    added,
    start,
    median(times),
    quantile(times, 0.95),
  ]),
);
printGoals(
  "Targets",
  results.flatMap(({ lesson, added, times }) => [
    { what: `${lesson}: size`, measured: added, atMost: 1.5, unit: " MB" },
    { what: `${lesson}: a frame`, measured: median(times), atMost: 8, unit: " ms" },
  ]),
);
