/** Runs a cell's `!command` and `%npm` lines in the system's shell. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { delimiter, dirname } from "node:path";
import { notebookHost } from "../../src/support/host.js";
import type { CellHost } from "../cells/host.js";

/** How long a command's output may go on after its end, in milliseconds. */
const LAST_OUTPUT_WAIT = 200;
const hasGroups = process.platform !== "win32";

export function shellCommands(folder: string): CellHost["commands"] {
  return {
    command: (line) => run(line, process.cwd()),
    // Without a prefix, npm installs into the nearest folder above that has a package.json.
    npm: (line) => run(`npm --prefix . ${line}`, folder),
  };
}

async function run(line: string, cwd: string): Promise<void> {
  // Jupyter may have been started with another Node on its PATH, or with none.
  const PATH = [dirname(process.execPath), process.env.PATH].filter(Boolean).join(delimiter);
  const child = spawn(line, {
    shell: true,
    cwd,
    env: { ...process.env, PATH },
    stdio: ["ignore", "pipe", "pipe"],
    // In a process group of its own, an interrupt can end all that the shell has started.
    detached: hasGroups,
  });
  for (const name of ["stdout", "stderr"] as const) {
    child[name].on("data", (bytes) => process[name].write(bytes));
  }
  const stop = (): void => {
    if (child.exitCode !== null || child.signalCode !== null || !child.pid) return;
    if (hasGroups) process.kill(-child.pid, "SIGTERM");
    else spawn("taskkill", ["/pid", String(child.pid), "/t", "/f"]).on("error", () => child.kill());
  };
  const interruption = notebookHost()?.interruption;
  interruption?.addEventListener("abort", stop);
  const closed = new Promise((resolve) => child.once("close", resolve));
  try {
    const [code, signal] = await once(child, "exit");
    // What it has left in the background may hold the pipes open for ever.
    await Promise.race([
      closed,
      new Promise((resolve) => setTimeout(resolve, LAST_OUTPUT_WAIT).unref()),
    ]);
    if (code === 0) return;
    throw new Error(
      `The command ${signal ? `was ended by ${signal}` : `exited with code ${code}`}: ${line}`,
    );
  } finally {
    interruption?.removeEventListener("abort", stop);
  }
}
