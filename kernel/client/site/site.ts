/** What `patchlab site` does: has JupyterLite build a static site around our kernel and the notebooks. */
import { mkdtempSync, realpathSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, join, resolve } from "node:path";
import { KERNEL } from "../kernelspec.js";
import { findOrSetUpLite, type Lite, step } from "../lab/environment.js";
import { copyContents, listContents } from "./contents.js";
import { holdsSite, prepareDestination, replaceSite } from "./destination.js";
import { writeExtension } from "./extension.js";

export interface SiteOptions {
  output: string;
}

export async function buildSite(folder: string, { output }: SiteOptions): Promise<void> {
  const names = contentsOf(folder, output);
  const work = mkdtempSync(join(tmpdir(), "patchlab-site-"));
  try {
    const warnings = copyContents(folder, names, join(work, "files"));
    for (const warning of warnings) console.error(`patchlab: ${warning}`);
    const lite = await findOrSetUpLite();
    const kernel = join(work, "kernel");
    await writeExtension(kernel);
    await runLite(
      { ...lite, extensions: [...lite.extensions, kernel] },
      work,
      basename(resolve(folder)),
    );
    replaceSite(join(work, "_output"), output);
  } finally {
    rmSync(work, { recursive: true, force: true });
  }
  const count = `${names.length} file${names.length === 1 ? "" : "s"}`;
  console.log(`Wrote ${output}, with ${count} from ${folder}. Copy it to any file host.`);
}

function contentsOf(folder: string, output: string): string[] {
  const stats = statSync(folder, { throwIfNoEntry: false });
  if (!stats) {
    throw new Error(
      `There is no ${folder}. To put the lessons there, run: patchlab examples ${folder}`,
    );
  }
  if (!stats.isDirectory())
    throw new Error(`${folder} is a file. Give the folder that holds the notebooks.`);
  if (output === "") throw new Error("--output needs the name of a folder.");
  prepareDestination(output);
  const isOutput = (path: string): boolean => realpathSync(path) === realpathSync(output);
  if (isOutput(folder))
    throw new Error(`--output is ${folder} itself. Give the site a folder of its own.`);
  const names = listContents(folder, (path) => isOutput(path) || holdsSite(path));
  if (names.some((name) => name.endsWith(".ipynb"))) return names;
  throw new Error(`There is no notebook (.ipynb) to publish in ${folder}.`);
}

/** JupyterLite takes `files/` from `work`, and writes `_output/` there. */
async function runLite({ python, extensions }: Lite, work: string, title: string): Promise<void> {
  const save = (name: string, value: object): void =>
    writeFileSync(join(work, name), JSON.stringify(value));
  save("jupyter-lite.json", {
    "jupyter-lite-schema-version": 0,
    "jupyter-config-data": {
      appName: `${title} (patchlab)`,
      defaultKernelName: KERNEL.name,
      // It serves other kernels, and calls the host at its root, outside the site.
      disabledExtensions: ["@jupyterlite/application-extension:service-worker-manager"],
    },
  });
  save("jupyter_lite_config.json", {
    LiteBuildConfig: {
      federated_extensions: extensions,
      // The user's other extensions may need a server, or the network.
      ignore_sys_prefix: true,
      no_sourcemaps: true,
      // Its own list leaves out folders with such names as "build" and "lib".
      ignore_contents: [],
    },
  });
  await step("Building the site", python, ["jupyterlite_core", "build"], {
    advice: "patchlab needs jupyterlite-core 0.8 and jupyter-server.",
    cwd: work,
  });
}
