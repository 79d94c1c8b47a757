/** How many threads share the work on large arrays. */
import { loadAddon } from "./addon.js";

const MAX_THREADS = 256;

/** How many threads share a large array: by default `PATCHLAB_THREADS`, or one a processor. */
export function threadCount(): number {
  const addon = loadAddon();
  return addon instanceof Error ? 1 : addon.threads();
}

/** Sets how many threads share a large array, for the whole process. Results do not depend on it. */
export function setThreadCount(count: number): void {
  if (!Number.isInteger(count) || count < 1 || count > MAX_THREADS) {
    throw new RangeError(
      `The thread count must be a whole number from 1 to ${MAX_THREADS}, but got ${String(count)}.`,
    );
  }
  const addon = loadAddon();
  if (!(addon instanceof Error)) addon.threads(count);
}
