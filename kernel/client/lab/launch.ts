/** Runs JupyterLab on loopback, behind a token, with this installation's kernel. */
import { type ChildProcess, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { mkdtempSync, rmSync, statSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { basename, delimiter, dirname, join, resolve } from "node:path";
import { installKernelspec, KERNEL } from "../kernelspec.js";
import { findOrSetUpLab } from "./environment.js";

export interface LabOptions {
  port?: number;
  browser: boolean;
}

/** Opens a folder or a notebook, and returns JupyterLab's exit code. */
export async function launchLab(path: string, options: LabOptions): Promise<number> {
  const place = placeArguments(path);
  const lab = await findOrSetUpLab();
  // The kernelspec and the token last for this run, and the user's own Jupyter folders stay as they are.
  const folder = mkdtempSync(join(tmpdir(), "patchlab-lab-"));
  try {
    installKernelspec(folder);
    const token = randomBytes(24).toString("hex");
    const config = join(folder, "config.json");
    writeFileSync(config, JSON.stringify({ IdentityProvider: { token } }), { mode: 0o600 });
    const dataFolders = [folder, ...lab.dataFolders, process.env.JUPYTER_PATH].filter(Boolean);
    const settings = [`--config=${config}`, ...place, ...serverArguments(options)];
    const child = spawn(lab.python, ["-m", "jupyterlab", ...settings], {
      cwd: folder,
      env: { ...process.env, JUPYTER_PATH: dataFolders.join(delimiter) },
      stdio: ["inherit", "inherit", "pipe"],
    });
    announce(child, token);
    return await waitForEnd(child);
  } finally {
    // Windows keeps a folder for as long as a process works in it.
    rmSync(folder, { recursive: true, force: true, maxRetries: 10 });
  }
}

function placeArguments(path: string): string[] {
  const stats = statSync(path, { throwIfNoEntry: false });
  if (!stats) {
    throw new Error(
      `There is no ${path}. To put the lessons there, run: patchlab examples ${path}`,
    );
  }
  if (stats.isDirectory()) return [`--ServerApp.root_dir=${resolve(path)}`];
  return [
    `--ServerApp.root_dir=${dirname(resolve(path))}`,
    `--LabApp.default_url=/lab/tree/${encodeURIComponent(basename(path))}`,
  ];
}

function serverArguments({ port, browser }: LabOptions): string[] {
  return [
    "--ServerApp.ip=127.0.0.1",
    `--MappingKernelManager.default_kernel_name=${KERNEL.name}`,
    ...(port === undefined ? [] : [`--port=${port}`, "--ServerApp.port_retries=0"]),
    ...(browser ? [] : ["--no-browser"]),
    // In a container, root is often the only user.
    ...(process.getuid?.() === 0 ? ["--allow-root"] : []),
  ];
}

/** Passes on the log, and prints the address in full: Jupyter hides a token that it was given. */
function announce(child: ChildProcess, token: string): void {
  let log: string | undefined = "";
  child.stderr!.setEncoding("utf8").on("data", (text: string) => {
    process.stderr.write(text);
    if (log === undefined) return;
    const address = /https?:\/\/127\.0\.0\.1:\d+[^\s?]*(?=[\s?])/.exec((log += text))?.[0];
    if (!address) return;
    log = undefined;
    console.log(`\nJupyterLab is at ${address}?token=${token}\nPress Ctrl+C twice to stop it.\n`);
  });
}

async function waitForEnd(child: ChildProcess): Promise<number> {
  const stop = (): void => void child.kill("SIGTERM");
  process.on("SIGTERM", stop).on("SIGHUP", stop);
  // A terminal sends Ctrl+C to JupyterLab as well, which then asks whether to stop.
  process.on("SIGINT", process.stdin.isTTY ? () => {} : stop);
  const [code] = (await once(child, "exit")) as [number | null];
  return code ?? 1;
}
