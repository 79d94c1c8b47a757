/** Finds the user's Python and Jupyter. Only `lab`, `doctor` and `install --sys-prefix` need them. */
import { spawnSync } from "node:child_process";
import { accessSync, constants, readFileSync, realpathSync } from "node:fs";
import { delimiter, dirname, join } from "node:path";

export interface Python {
  readonly executable: string;
  readonly version: string;
  /** `sys.prefix`: the root of its environment. */
  readonly prefix: string;
  /** The versions of those Jupyter packages that it has. */
  readonly packages: Partial<Record<string, string>>;
}

const PROBE = `
import importlib.metadata as metadata, json, platform, sys
packages = {}
for name in ("jupyter_core", "jupyterlab", "jupyterlab_widgets", "anywidget", "jupyterlite_core", "jupyter_server"):
    try:
        packages[name] = metadata.version(name)
    except metadata.PackageNotFoundError:
        pass
print(json.dumps(dict(
    executable=sys.executable, version=platform.python_version(), prefix=sys.prefix, packages=packages
)))`;

/** Asks a Python about itself. The result is undefined if it does not run. */
export function inspectPython(command: string): Python | undefined {
  // With -c, Python imports from the working folder first, where a lesson's json.py might lie.
  const script = `import sys; sys.path[:] = filter(None, sys.path)\n${PROBE}`;
  const { status, stdout } = spawnSync(command, ["-c", script], { encoding: "utf8" });
  return status === 0 ? (JSON.parse(stdout.trim().split("\n").at(-1)!) as Python) : undefined;
}

/** PATCHLAB_PYTHON if it is set; otherwise the Pythons behind `jupyter` and on the PATH. */
export function findPythons(): Python[] {
  const chosen = process.env.PATCHLAB_PYTHON;
  if (chosen) {
    const python = inspectPython(chosen);
    if (python) return [python];
    throw new Error(`PATCHLAB_PYTHON is "${chosen}", which does not run as Python 3.8 or later.`);
  }
  // python.org's installer for Windows puts only its launcher, py, on the PATH. Given a bare name,
  // Windows would look in the working folder first.
  const names = ["python3", "python", ...(process.platform === "win32" ? ["py"] : [])];
  const commands = [pythonBehind("jupyter-lab"), pythonBehind("jupyter"), ...names.map(findOnPath)];
  const pythons = [...new Set(commands)].flatMap(
    (command) => (command && inspectPython(command)) || [],
  );
  return pythons.filter(
    (python, index) => pythons.findIndex(({ prefix }) => prefix === python.prefix) === index,
  );
}

export function findOnPath(name: string): string | undefined {
  const file = process.platform === "win32" ? `${name}.exe` : name;
  const folders = (process.env.PATH ?? "").split(delimiter).filter(Boolean);
  return folders.map((folder) => join(folder, file)).find(isExecutable);
}

function isExecutable(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** pipx, uv and Homebrew put a command on the PATH, but not the Python that runs it. */
function pythonBehind(command: string): string | undefined {
  const script = findOnPath(command);
  if (!script) return undefined;
  // On Windows the command is a small program, with the same line inside it.
  const line = /^#!(\/\S*python[\d.]*)\s|#!"?([a-z]:\\[^"\r\n]*python\.exe)/i;
  const named = line.exec(readFileSync(script, "utf8"))?.slice(1).find(Boolean);
  return named ?? join(dirname(realpathSync(script)), "python");
}
