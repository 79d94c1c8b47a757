/**
 * Takes screenshots of notebooks in JupyterLab, in both themes.
 *
 *     npx tsx tests/lab/screenshot.ts [--run] [--theme light|dark] FOLDER NOTEBOOK…
 *
 * Without --run they show the saved outputs, as someone sees them who does not trust the notebook.
 */
import { mkdirSync } from "node:fs";
import { basename, join } from "node:path";
import { parseArgs } from "node:util";
import { Lab, type Theme } from "./harness.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: { run: { type: "boolean" }, theme: { type: "string" } },
});
const [folder, ...notebooks] = positionals;
if (notebooks.length === 0) throw new Error("Name a folder for the pictures, and then notebooks.");
const themes = (values.theme ? [values.theme] : ["light", "dark"]) as Theme[];

mkdirSync(folder, { recursive: true });
const lab = await Lab.start();
try {
  for (const path of notebooks) {
    const notebook = await lab.open(path);
    if (values.run) await notebook.runAll();
    for (const error of await notebook.errors()) console.error(error);
    for (const theme of themes) {
      await notebook.setTheme(theme);
      const prefix = join(folder, `${basename(path, ".ipynb")}-${theme}`);
      console.log((await notebook.screenshots(prefix)).join("\n"));
    }
    await notebook.close();
  }
} finally {
  await lab.close();
}
