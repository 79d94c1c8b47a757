/** Keeps cells from ending the process, and remembers what would have ended a program of its own. */
import { errorText, Interrupted } from "../cells/runtime/errors.js";
import type { Outbox } from "../protocol/outbox.js";

export class ProcessGuard {
  /** What nobody caught. A rejection is listed under its promise, since that may still be awaited. */
  readonly #uncaught = new Set<unknown>();
  /** The refusals of `process.exit(0)`. A program that ends so has not failed. */
  readonly #cleanExits = new WeakSet<Error>();
  /** Work that a cell left running has asked to end the program. */
  hasExited = false;

  constructor(private readonly outbox: Outbox) {
    process.on("uncaughtException", (error) =>
      this.#report("Uncaught", error, "uncaughtException", {}),
    );
    process.on("unhandledRejection", (error, promise) =>
      this.#report("Uncaught (in promise)", error, "unhandledRejection", promise),
    );
    // Awaiting a failed promise in a later cell is ordinary here, and needs no warning.
    process.on("rejectionHandled", (promise) => this.#uncaught.delete(promise));
    for (const name of ["exit", "abort"] as const) {
      process[name] = (code?: unknown): never => {
        const refusal = new Error(
          `process.${name}(${code ?? ""}) would end the kernel and lose every variable, so it was ` +
            "refused. To start afresh, restart the kernel.",
        );
        if (name === "exit" && !Number(code ?? process.exitCode)) this.#cleanExits.add(refusal);
        throw refusal;
      };
    }
  }

  get hasUncaught(): boolean {
    return this.#uncaught.size > 0;
  }

  #report(heading: string, error: unknown, event: string, key: unknown): void {
    if (error instanceof Interrupted) return;
    this.outbox.print("stderr", `${heading} ${errorText(error)}`);
    if (this.#cleanExits.has(error as Error)) this.hasExited = true;
    // A program with a listener of its own would have gone on.
    else if (process.listenerCount(event) === 1) this.#uncaught.add(key);
  }
}

/**
 * Call this just before the running script is terminated. Node keeps a stack of the asynchronous
 * contexts that are running, and aborts if one is never left. Its way out of an uncaught exception
 * is the only one that empties that stack.
 */
export function leaveAsyncContexts(): void {
  const isFree = !process.hasUncaughtExceptionCaptureCallback();
  try {
    // This keeps the made-up exception from the listeners.
    if (isFree) process.setUncaughtExceptionCaptureCallback(() => {});
  } catch {
    // The module `domain` forbids it.
  }
  (process as unknown as { _fatalException(error: Error): void })._fatalException(
    new Interrupted(),
  );
  if (isFree && process.hasUncaughtExceptionCaptureCallback())
    process.setUncaughtExceptionCaptureCallback(null);
}
