/** How many frames a second real JupyterLab shows while the lessons' goals are dragged. */
import { packagePath } from "../../src/support/node/package-root.js";
import { Lab, type NotebookPage } from "../../tests/lab/harness.js";
import { printGoals, printTable } from "../support/report.js";
import { median, quantile } from "../support/timing.js";

const LESSONS = { "two joints": "kinematics/3-inverse-kinematics" };
const SECONDS = 5;
const RADIUS = 40;

/** Notes the time of each screen refresh that shows a new picture from the kernel. */
const WATCH = `{
  const image = document.querySelector(".patchlab-stage [role=img]");
  let changed = false;
  new MutationObserver(() => (changed = true)).observe(image, { childList: true, subtree: true });
  window.frameTimes = [];
  requestAnimationFrame(function refresh(time) {
    if (changed) frameTimes.push(time);
    changed = false;
    requestAnimationFrame(refresh);
  });
}`;

/** Drags the point in circles, and gives the milliseconds between frames. */
async function dragInCircles({ page }: NotebookPage): Promise<number[]> {
  const handle = page.locator(".patchlab-handle");
  await handle.hover();
  const { x, y, width, height } = (await handle.boundingBox())!;
  await page.evaluate(WATCH);
  await page.mouse.down();
  const circle = async (seconds: number): Promise<void> => {
    for (const end = performance.now() + 1000 * seconds; performance.now() < end;) {
      const angle = performance.now() / 300;
      const [right, down] = [Math.cos(angle) - 1, Math.sin(angle)];
      await page.mouse.move(x + width / 2 + RADIUS * right, y + height / 2 + RADIUS * down);
    }
  };
  await circle(1);
  await page.evaluate("frameTimes.length = 0");
  await circle(SECONDS);
  const times: number[] = await page.evaluate("frameTimes");
  await page.mouse.up();
  return times.slice(1).map((time, i) => time - times[i]);
}

const results: { arm: string; rate: number; gaps: number[] }[] = [];
const lab = await Lab.start();
try {
  for (const [arm, lesson] of Object.entries(LESSONS)) {
    const notebook = await lab.open(packagePath("notebooks", `${lesson}.ipynb`));
    await notebook.runAll();
    const gaps = await dragInCircles(notebook);
    results.push({ arm, rate: gaps.length / SECONDS, gaps });
    await notebook.close();
  }
} finally {
  await lab.close();
}

printTable(
  "Dragging an arm's goal in JupyterLab",
  ["arm", "frames a second", "median ms between frames", "95th percentile"],
  results.map(({ arm, rate, gaps }) => [arm, rate, median(gaps), quantile(gaps, 0.95)]),
);
printGoals(
  "Targets",
  results.map(({ arm, rate }) => ({ what: arm, measured: rate, atLeast: 30, unit: " frames/s" })),
);
