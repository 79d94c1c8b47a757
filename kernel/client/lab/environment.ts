/** Finds JupyterLab 4 and the widget extensions, and sets up in private what the user lacks. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { cacheFolder } from "../../../src/support/node/cache.js";
import { prefixDataFolder } from "../kernelspec.js";
import { findPythons, type Python } from "./python.js";

export interface Lab {
  /** The Python that runs JupyterLab. */
  readonly python: string;
  /** Jupyter data folders that hold more extensions. */
  readonly dataFolders: string[];
}

export interface Lite {
  /** The Python that runs JupyterLite's builder. */
  readonly python: string;
  /** The folders of the widget extensions. */
  readonly extensions: string[];
}

/** A virtual environment in patchlab's cache. */
interface Recipe {
  readonly folder: string;
  readonly contents: string;
  readonly pipArguments: string[];
}

const WIDGETS = ["jupyterlab_widgets>=3,<4", "anywidget>=0.9,<1"];
const RECIPES = {
  lab: {
    folder: "lab",
    contents: "JupyterLab 4 with its widget extensions",
    pipArguments: ["jupyterlab>=4,<5", "ipywidgets>=8,<9", ...WIDGETS],
  },
  // Only their JavaScript is used, and JupyterLab finds that in any data folder.
  widgets: {
    folder: "lab-widgets",
    contents: "the widget extensions for your JupyterLab",
    pipArguments: ["--no-deps", ...WIDGETS],
  },
  site: {
    folder: "site",
    contents: "JupyterLite with the widget extensions",
    pipArguments: ["jupyterlite-core>=0.8,<0.9", "jupyter-server>=2,<3", ...WIDGETS],
  },
} satisfies Record<string, Recipe>;

/** Written last, so that a set-up that was cut short is done again. */
const READY_FILE = "patchlab-ready";
const OLDEST_PYTHON_MINOR = 9;
/** Some of the widgets' files have names that come close to Windows' limit for a path. */
const LONG_PATHS =
  process.platform === "win32"
    ? " If pip speaks of long paths, set XDG_CACHE_HOME to a short one, such as C:\\cache."
    : "";

export function hasLab({ packages }: Python): boolean {
  return parseInt(packages.jupyterlab ?? "0") >= 4;
}

export function hasWidgets({ packages }: Python): boolean {
  return parseInt(packages.jupyterlab_widgets ?? "0") >= 3 && packages.anywidget !== undefined;
}

/** The folder of a private environment, if it is complete. */
export function privateEnvironment(name: keyof typeof RECIPES): string | undefined {
  const folder = join(cacheFolder(), RECIPES[name].folder);
  // The link to Python dangles once the system's Python has been upgraded.
  return existsSync(join(folder, READY_FILE)) && existsSync(pythonIn(folder)) ? folder : undefined;
}

export async function findOrSetUpLab(): Promise<Lab> {
  const pythons = findPythons();
  const labs = pythons.filter(hasLab);
  const complete = labs.find(hasWidgets);
  if (complete) return { python: complete.executable, dataFolders: [] };
  if (labs.length === 0) {
    const folder = privateEnvironment("lab") ?? (await setUp(RECIPES.lab, pythons));
    return { python: pythonIn(folder), dataFolders: [] };
  }
  try {
    const folder = privateEnvironment("widgets") ?? (await setUp(RECIPES.widgets, labs));
    return { python: labs[0].executable, dataFolders: [prefixDataFolder(folder)] };
  } catch (error) {
    console.error(`${(error as Error).message}\nJupyterLab starts without sliders and dragging.`);
    return { python: labs[0].executable, dataFolders: [] };
  }
}

export async function findOrSetUpLite(): Promise<Lite> {
  const extensionsIn = (prefix: string): string[] =>
    ["@jupyter-widgets/jupyterlab-manager", "anywidget"].map((name) =>
      join(prefixDataFolder(prefix), "labextensions", name),
    );
  const pythons = findPythons();
  const complete = pythons.find(
    ({ packages, prefix }) =>
      packages.jupyterlite_core?.startsWith("0.8.") &&
      packages.jupyter_server &&
      extensionsIn(prefix).every(existsSync),
  );
  if (complete) return { python: complete.executable, extensions: extensionsIn(complete.prefix) };
  const folder = privateEnvironment("site") ?? (await setUp(RECIPES.site, pythons));
  return { python: pythonIn(folder), extensions: extensionsIn(folder) };
}

function pythonIn(environment: string): string {
  return join(environment, process.platform === "win32" ? "Scripts/python.exe" : "bin/python");
}

async function setUp(recipe: Recipe, pythons: Python[]): Promise<string> {
  const python = pythons.find(
    ({ version }) => Number(version.split(".")[1]) >= OLDEST_PYTHON_MINOR,
  );
  if (!python) {
    throw new Error(
      `JupyterLab needs Python 3.${OLDEST_PYTHON_MINOR} or later, and ` +
        `${pythons[0] ? `this is ${pythons[0].version}` : "none is on the PATH"}. ` +
        'Install it, or set PATCHLAB_PYTHON. "patchlab run" works without Python.',
    );
  }
  const folder = join(cacheFolder(), recipe.folder);
  console.error(`Setting up ${recipe.contents} in ${folder}. This happens once.`);
  try {
    await step(
      "[1/2] Creating a Python environment",
      python.executable,
      ["venv", "--clear", folder],
      {
        advice: "On Debian and Ubuntu, first run: apt-get install python3-venv",
      },
    );
    const install = ["pip", "install", "--disable-pip-version-check", "--no-input"];
    await step(
      "[2/2] Installing packages",
      pythonIn(folder),
      [...install, ...recipe.pipArguments],
      {
        advice: `Check the network and pip's settings, then try again.${LONG_PATHS}`,
      },
    );
  } catch (error) {
    rmSync(folder, { recursive: true, force: true });
    throw error;
  }
  writeFileSync(join(folder, READY_FILE), "");
  return folder;
}

/** Runs a Python module, and shows which package it is at. The rest is shown only if it fails. */
export async function step(
  title: string,
  python: string,
  moduleArguments: string[],
  { advice, cwd }: { advice: string; cwd?: string },
): Promise<void> {
  console.error(title);
  // Isolated, it imports nothing from the working folder or from PYTHONPATH.
  const child = spawn(python, ["-I", "-u", "-m", ...moduleArguments], { cwd, stdio: "pipe" });
  const log: string[] = [];
  for (const input of [child.stdout, child.stderr]) {
    createInterface({ input }).on("line", (line) => {
      log.push(line);
      const news = /^(Collecting [\w.-]+|Installing collected packages|WARNING: Retrying)/.exec(
        line,
      );
      if (news) showProgress(`      ${news[0]}`);
    });
  }
  const [code] = await once(child, "close");
  if (process.stderr.isTTY) showProgress("");
  if (code !== 0)
    throw new Error(`${moduleArguments[0]} failed:\n${log.slice(-8).join("\n")}\n${advice}`);
}

function showProgress(text: string): void {
  process.stderr.write(process.stderr.isTTY ? `\r\x1b[K${text}` : `${text}\n`);
}
