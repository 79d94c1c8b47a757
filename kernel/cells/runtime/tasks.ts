/**
 * Stops the asynchronous work of an interrupted cell. Every `await` in the user's code notes the
 * task that it belongs to and checks it on waking, so a loop around `await sleep()` really ends,
 * while work that earlier cells left running goes on.
 */
import { Interrupted } from "./errors.js";

/** The work that one request started. */
export class Task {
  #cancelled = false;
  #onCancel: (() => void) | undefined;

  cancel(): void {
    this.#cancelled = true;
    if (running === this) beginTask();
    this.#onCancel?.();
  }

  onCancel(handle: () => void): void {
    this.#onCancel = handle;
  }

  check(): void {
    if (this.#cancelled) throw new Interrupted();
  }
}

let running = new Task();

export function beginTask(): Task {
  return (running = new Task());
}

export function currentTask(): Task {
  return running;
}

/** `await x` is emitted as `resume(currentTask(), await x)`. */
export function resume<T>(task: Task, value?: T): T | undefined {
  task.check();
  running = task;
  return value;
}
