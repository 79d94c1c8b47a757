/** What a client holds of a kernel, whether it is a child process or lives on a server. */
import { KernelConnection, type ServerConnection } from "@jupyterlab/services";

export interface RunningKernel {
  /** Comms are left to whoever listens to `iopubMessage`. */
  readonly connection: KernelConnection;
  /** Aborted, with an error that says why, once the kernel has gone. */
  readonly gone: AbortSignal;
  interrupt(): Promise<void>;
  /** Never fails, and may be called again. */
  shutdown(): Promise<void>;
}

export function connect(
  model: { id: string; name: string },
  serverSettings: ServerConnection.ISettings,
): KernelConnection {
  // The connection logs each change of state there, and Node would print it among the outputs.
  console.debug = () => {};
  return new KernelConnection({ model, serverSettings, handleComms: false, username: "patchlab" });
}

/** Waits for a promise, but throws the reason of the first signal that is aborted. */
export async function unlessAborted<Result>(
  promise: Promise<Result>,
  ...signals: (AbortSignal | undefined)[]
): Promise<Result> {
  const settled = new AbortController();
  const aborted = new Promise<never>((_resolve, reject) => {
    for (const signal of signals) {
      if (signal?.aborted) reject(signal.reason);
      signal?.addEventListener("abort", () => reject(signal.reason), { signal: settled.signal });
    }
  });
  try {
    return await Promise.race([aborted, promise]);
  } finally {
    settled.abort();
  }
}
