/** Examines an installation: by trying things out, wherever that is quick. */
import { existsSync, readFileSync } from "node:fs";
import { delimiter, join } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { QEMU_INSTALLER } from "../../src/boards/runners.js";
import { loadAddon } from "../../src/runtime/addon.js";
import { startLocalKernel } from "./connect/local.js";
import { executeNotebook } from "./execute.js";
import { parseScript } from "./files/script.js";
import {
  kernelspecFolder,
  prefixDataFolder,
  systemDataFolders,
  userDataFolder,
} from "./kernelspec.js";
import { hasLab, hasWidgets, privateEnvironment } from "./lab/environment.js";
import { findOnPath, findPythons, type Python } from "./lab/python.js";
import { type CodeCell, outputText } from "./notebook.js";

export interface Finding {
  readonly subject: string;
  /** What is missing is optional. What is broken stops notebooks from running. */
  readonly state: "ok" | "missing" | "broken";
  readonly detail: string;
  readonly remedy?: string;
}

const SAMPLE = "const x = variable(3); console.log(evaluate(grad(x * x, x)));";
const SAMPLE_TIMEOUT_MS = 120_000;

/** Gives each finding as soon as it is made. */
export async function* examine(): AsyncGenerator<Finding> {
  const { version, platform, arch } = process;
  yield found("patchlab", packagePath());
  yield found("Node.js", `${version} on ${platform} ${arch}`);
  yield nativeCode();
  yield await kernel();
  const pythons = findPythons();
  yield kernelspec(pythons);
  yield* jupyterLab(pythons);
  yield emulators("Linux boards", ["qemu-aarch64", "qemu-arm", "qemu-riscv64"], {
    remedy:
      platform === "linux" ? "sudo apt-get install qemu-user" : "QEMU emulates these only on Linux",
  });
  yield emulators("Cortex-M boards", ["qemu-system-arm"], {
    remedy: QEMU_INSTALLER,
  });
}

function found(subject: string, detail: string): Finding {
  return { subject, state: "ok", detail };
}

function missing(subject: string, detail: string, remedy: string): Finding {
  return { subject, state: "missing", detail, remedy };
}

function nativeCode(): Finding {
  const addon = loadAddon();
  if (!(addon instanceof Error)) return found("native code", `runs with ${addon.instructionSet}`);
  return missing(
    "native code",
    `${addon.message}, so programs run more slowly`,
    "nothing: the results are the same",
  );
}

async function kernel(): Promise<Finding> {
  try {
    const output = await runSample();
    if (!/^6$/m.test(output)) throw new Error(`d(x²)/dx at 3 should be 6, but gave: ${output}`);
    return found("kernel", "starts, and compiles and runs a derivative");
  } catch (error) {
    const detail = (error as Error).message;
    return { subject: "kernel", state: "broken", detail, remedy: "install patchlab again" };
  }
}

async function runSample(): Promise<string> {
  const notebook = parseScript(SAMPLE, "the sample");
  const signal = AbortSignal.timeout(SAMPLE_TIMEOUT_MS);
  const running = await startLocalKernel({ signal, env: { NO_COLOR: "1" } });
  await executeNotebook(notebook, running, { signal }).finally(running.shutdown);
  return (notebook.cells[0] as CodeCell).outputs.map(outputText).join("");
}

function kernelspec(pythons: Python[]): Finding {
  const dataFolders = [
    ...(process.env.JUPYTER_PATH ?? "").split(delimiter).filter(Boolean),
    ...pythons.slice(0, 1).map(({ prefix }) => prefixDataFolder(prefix)),
    userDataFolder(),
    ...systemDataFolders(),
  ];
  const files = dataFolders.map((folder) => join(kernelspecFolder(folder), "kernel.json"));
  const file = files.find((path) => existsSync(path));
  const remedy = 'patchlab install ("patchlab lab" and "patchlab run" do without it)';
  if (!file) return missing("kernelspec", "Jupyter and VS Code do not list the kernel", remedy);
  const problem = kernelspecProblem(file);
  return problem ? missing("kernelspec", `${file} ${problem}`, remedy) : found("kernelspec", file);
}

function kernelspecProblem(file: string): string | undefined {
  try {
    const { argv } = JSON.parse(readFileSync(file, "utf8")) as { argv: string[] };
    const script = argv.find((argument) => argument.endsWith(".js")) ?? "";
    const gone = [argv[0], script].find((path) => !existsSync(path) && !findOnPath(path));
    if (gone) return `starts ${gone}, which is no longer there`;
    return script.startsWith(packagePath("dist"))
      ? undefined
      : `starts another patchlab: ${script}`;
  } catch {
    return "is not a valid kernelspec";
  }
}

function jupyterLab(pythons: Python[]): Finding[] {
  const labs = pythons.filter(hasLab);
  const lab = labs.find(hasWidgets) ?? labs[0];
  const setUp = "patchlab lab (sets this up in a private environment)";
  if (!lab) {
    const folder = privateEnvironment("lab");
    if (folder) return [found("JupyterLab", `with widgets, in ${folder}`)];
    const remedy = pythons.length > 0 ? setUp : `install Python 3, then: ${setUp}`;
    return [missing("JupyterLab", "version 4 was not found", remedy)];
  }
  const widgets = hasWidgets(lab) ? lab.prefix : privateEnvironment("widgets");
  return [
    found("JupyterLab", `${lab.packages.jupyterlab}, on ${lab.executable}`),
    widgets
      ? found("widgets", `ipywidgets and anywidget, in ${widgets}`)
      : missing("widgets", "sliders and dragging need ipywidgets 8 and anywidget", setUp),
  ];
}

function emulators(subject: string, commands: string[], { remedy }: { remedy: string }): Finding {
  const absent = commands.filter((command) => !findOnPath(command));
  if (absent.length === 0) return found(subject, `emulated by ${commands.join(", ")}`);
  return missing(subject, `emulate() needs ${absent.join(", ")}`, remedy);
}
