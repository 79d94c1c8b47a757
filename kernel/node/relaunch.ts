/** Starts the kernel again, as a child process, under a Node flag that this process lacks. */
import { spawn } from "node:child_process";
import { once } from "node:events";
import { constants } from "node:os";
import { onParentExit } from "./parent.js";

/** Resolves to the child's exit code. */
export async function relaunchWith(flag: string): Promise<number> {
  const child = spawn(process.execPath, [flag, ...process.execArgv, ...process.argv.slice(1)], {
    stdio: "inherit",
    env: { ...process.env, JPY_PARENT_PID: String(process.pid) },
  });
  for (const signal of ["SIGINT", "SIGTERM", "SIGHUP"] as const) {
    // On Windows, to send a signal is to kill. The console gives Ctrl+C to the child as well.
    const isSeenByChild = signal === "SIGINT" && process.platform === "win32";
    process.on(signal, () => isSeenByChild || child.kill(signal));
  }
  // The child watches this process in turn, and shuts down in good order.
  onParentExit(() => process.exit());
  const [code, signal] = (await once(child, "exit")) as [number | null, NodeJS.Signals];
  return code ?? 128 + constants.signals[signal];
}
