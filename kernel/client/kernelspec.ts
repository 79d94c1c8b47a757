/** The kernelspec: the folder that tells Jupyter how to start this kernel. */
import { copyFileSync, mkdirSync } from "node:fs";
import { homedir } from "node:os";
import { join, resolve } from "node:path";
import { packagePath } from "../../src/support/node/package-root.js";
import { explainFileError } from "./files/errors.js";
import { writeAtomically } from "./files/write.js";

/** How a notebook's metadata names this kernel. */
export const KERNEL = {
  name: "patchlab",
  display_name: "TypeScript (patchlab)",
  language: "typescript",
};

const LOGOS = ["logo-32x32.png", "logo-64x64.png", "logo-svg.svg"];

/** The command that starts the kernel. Jupyter fills in `{connection_file}`. */
export function kernelArguments(): string[] {
  return [
    process.execPath,
    // An interrupt unwinds through Node's async hooks, which would otherwise abort the process.
    "--no-force-async-hooks-checks",
    packagePath("dist", "cli.js"),
    "kernel",
    "{connection_file}",
  ];
}

/** The folder that `jupyter --data-dir` prints. */
export function userDataFolder(env = process.env, platform = process.platform): string {
  if (env.JUPYTER_DATA_DIR) return resolve(env.JUPYTER_DATA_DIR);
  if (platform === "darwin") return join(homedir(), "Library", "Jupyter");
  if (platform === "win32") {
    return env.APPDATA ? join(env.APPDATA, "jupyter") : join(homedir(), ".jupyter", "data");
  }
  return join(env.XDG_DATA_HOME || join(homedir(), ".local", "share"), "jupyter");
}

/** Where Jupyter looks for what is installed for all users. */
export function systemDataFolders(): string[] {
  if (process.platform !== "win32") return ["/usr/local", "/usr"].map(prefixDataFolder);
  return process.env.PROGRAMDATA ? [join(process.env.PROGRAMDATA, "jupyter")] : [];
}

/** Jupyter's data folder under an installation prefix, such as `/usr/local` or a venv. */
export function prefixDataFolder(prefix: string): string {
  return resolve(prefix, "share", "jupyter");
}

export function kernelspecFolder(dataFolder: string): string {
  return join(dataFolder, "kernels", KERNEL.name);
}

/** Writes the kernelspec into a Jupyter data folder, and returns where it is. */
export function installKernelspec(dataFolder: string): string {
  const folder = kernelspecFolder(dataFolder);
  const spec = {
    argv: kernelArguments(),
    display_name: KERNEL.display_name,
    language: KERNEL.language,
    interrupt_mode: "message",
    metadata: { debugger: true },
  };
  try {
    mkdirSync(folder, { recursive: true });
    for (const logo of LOGOS) copyFileSync(packagePath("kernel", "logo", logo), join(folder, logo));
  } catch (error) {
    throw explainFileError("write", folder, error);
  }
  writeAtomically(join(folder, "kernel.json"), `${JSON.stringify(spec, null, 2)}\n`);
  return folder;
}
