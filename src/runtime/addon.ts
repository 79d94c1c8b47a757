/** The addon that runs machine code in this process. */
import { platform } from "../support/platform.js";

export type { Addon, NativeRun } from "../support/platform.js";

export const { hostArchitecture, loadAddon } = platform;

/**
 * Asks native code on any thread of this process to stop. A run that starts later is not affected,
 * so whoever interrupts should repeat the request until the work has ended.
 */
export function interruptNativeCode(): void {
  const addon = loadAddon();
  if (!(addon instanceof Error)) addon.interrupt();
}
