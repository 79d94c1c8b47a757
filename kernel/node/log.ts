/** The kernel's own log, which Jupyter shows in its terminal. */
import { writeSync } from "node:fs";

/** Taken now, since the kernel will lead `fs.writeSync(2, …)` to the notebook. */
const write = writeSync;

/** Goes past `process.stderr`, which leads to the notebook and waits for the main thread. */
export function log(text: string): void {
  try {
    write(2, `patchlab kernel: ${text}\n`);
  } catch {
    // Nobody reads the log any more.
  }
}
