/** Takes docs/images/arm.png in real JupyterLab: `npx tsx tests/lab/readme-picture.ts`. */
import { packagePath } from "../../src/support/node/package-root.js";
import { Lab } from "./harness.js";

const CELL = `const elbow = ([a]: Vector) => 1.8 * vector([cos(a), sin(a)]);
const hand = (t: Vector) => elbow(t) + 2 * vector([cos(t[0] + t[1]), sin(t[0] + t[1])]);
const error = (t: Vector, goal: Vector) => ((goal - hand(t)) ** 2).sum();

const descend = jit((goal: Vector) =>   // traced, differentiated and compiled, once
  scan(200, vector([-2.4, 0.3]), (t) => t - 0.01 * grad(error(t, goal), t)).history);
const arm = jit((t: Vector) => [[0, 0], elbow(t), hand(t)]), errorAt = jit(error);

interact({ goal: draggable([1, 1]) }, ({ goal }) => {
  const path = descend(goal), range = [-3.1, 3.1];
  return [
    drawing({ x: [-4, 4], y: [-4, 3], height: 300 }).trail(path.map((t) => arm(t)[2])).arm(arm(path[199])),
    plot.heatmap((a, b) => errorAt([a, b], goal), { x: range, y: range, levels: 20, logColor: true,
      range: [0.03, 40], label: "error", height: 300 }).line(path, { thickness: 3 }),
  ];
});`;

const lab = await Lab.start();
try {
  const notebook = await lab.open([CELL]);
  await notebook.runAll();
  const [error] = await notebook.errors();
  if (error) throw new Error(error);
  await notebook.drag(notebook.page.locator(".patchlab-handle"), 50, -15);
  await notebook.page.addStyleTag({ content: ".jp-cell-toolbar{display:none!important}" });
  await notebook.page.waitForTimeout(3000);
  await notebook.cells.first().screenshot({ path: packagePath("docs", "images", "arm.png") });
} finally {
  await lab.close();
}
