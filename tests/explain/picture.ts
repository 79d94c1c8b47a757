/** Takes docs/images/explain.png in real JupyterLab: `npx tsx tests/explain/picture.ts`. */
import { packagePath } from "../../src/support/node/package-root.js";
import { Lab } from "../lab/harness.js";

const CELL = `const x = variable(3, "x");
const y = sqrt(x * x + 16);
const slope = grad(y, x);
await new Target({ arch: "aarch64" })
  .compile({ y, slope })
  .explain()`;

const lab = await Lab.start();
try {
  const notebook = await lab.open([CELL]);
  await notebook.runAll();
  const [error] = await notebook.errors();
  if (error) throw new Error(error);
  const view = notebook.page.locator(".patchlab-linked");
  await view.locator("span[data-links]").getByText("sqrt").hover();
  await view.screenshot({ path: packagePath("docs", "images", "explain.png") });
} finally {
  await lab.close();
}
