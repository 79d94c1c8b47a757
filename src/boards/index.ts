/** Running on other machines. Everything behind these two functions loads at their first call. */
import type { ArchitectureName } from "../compiler/architectures/index.js";
import type { ConnectOptions, EmulateOptions } from "./open.js";
import type { RemoteTarget } from "./remote-target.js";

export type { RunnerInfo } from "./client.js";
export type { LoopOptions } from "./loop-options.js";
export type { PeriodicLoop } from "./periodic-loop.js";
export type { Recording } from "./ticker.js";
export type { TimeHistogram } from "./timing-display.js";
export type { LoopTiming } from "./timing.js";
export type { ConnectOptions, EmulateOptions, RemoteTarget };

/**
 * Starts a command that leads to a stand-alone runner, and gives a target that runs programs there.
 * The runner says which architecture to compile for. Without a command, it runs on this machine.
 *
 * ```ts
 * const board = await connect({ command: ["ssh", "pi", "./patchlab-runner"] });
 * await board.compile(y);
 * await board.run();
 * await board.readValue(y);
 * await board.close();
 * ```
 */
export async function connect(options: ConnectOptions = {}): Promise<RemoteTarget> {
  return (await import("./open.js")).openCommand(options);
}

/**
 * Gives a target that runs programs of another architecture under QEMU. "thumbv7em" is a bare
 * Cortex-M4F board with `precision: "f32"`, and a Cortex-M7 board otherwise.
 */
export async function emulate(
  arch: ArchitectureName,
  options: EmulateOptions = {},
): Promise<RemoteTarget> {
  return (await import("./open.js")).openEmulator(arch, options);
}
