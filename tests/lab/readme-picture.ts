/**
 * Takes docs/images/arm.png in real JupyterLab: `npx tsx tests/lab/readme-picture.ts`. The Panda's
 * meshes are Franka Emika's (Apache 2.0), from the Python package example-robot-data.
 */
import { symlinkSync } from "node:fs";
import { join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { robotData } from "../robot/support.js";
import { Lab } from "./harness.js";

const CELL = `const panda = await openUrdf("panda/urdf/panda.urdf", { packages: { "example-robot-data": "data" } });
const ready = [0, -0.6, 0, -2.2, 0, 1.6, 0.8, 0.04];

interact({ goal: draggable(panda.pose(ready)) }, ({ goal }) => {
  const { q } = panda.ik(goal, { posture: ready });   // compiled to machine code, once
  return [
    panda.show(q, { width: 520, azimuth: -50 }).ellipsoid(panda.ellipsoid(q), 0.2, { color: "blue", opacity: 0.25 }),
    plot.bars(panda.gravityTorques(q).slice(0, 7), { title: "Torques against gravity", yLabel: "N·m", width: 360 }),
  ];
});`;

const lab = await Lab.start();
try {
  symlinkSync(join(robotData(), "panda_description"), join(lab.server.folder, "panda"));
  symlinkSync(join(robotData(), ".."), join(lab.server.folder, "data"));
  const notebook = await lab.open([CELL]);
  await notebook.runAll();
  const [error] = await notebook.errors();
  if (error) throw new Error(error);
  await notebook.drag(notebook.page.locator(".patchlab-port .patchlab-handle"), 65, 30);
  await notebook.page.addStyleTag({
    content: ".jp-cell-toolbar,.patchlab-help{display:none!important}",
  });
  await notebook.page.waitForTimeout(5000);
  await notebook.cells.first().screenshot({ path: packagePath("docs", "images", "arm.png") });
} finally {
  await lab.close();
}
