/** After the last cell of a run: waits for the work that cells have left, as Node does after a script. */
import type { Ending } from "../cells/host.js";
import type { ProcessGuard } from "./process-guards.js";

/** How long a timer that repeats, or a server, may go on by itself, in milliseconds. */
const GRACE = 2000;
const POLL = 50;
/** Node's names for what waits without any end of its own. */
const LISTENING = /^(TCPServerWrap|PipeServerWrap|UDPWrap|FSEventWrap|StatWatcher)$/;
/** The pipes and the terminal of the process, which are listed even while nothing uses them. */
const IDLE = /^(PipeWrap|TTYWrap)$/;

/** The handle by which the kernel keeps the process alive. */
interface Lifeline {
  ref(): void;
  unref(): void;
}

export class Settler {
  readonly #intervals = new Set<NodeJS.Timeout & { _destroyed?: boolean }>();

  constructor(
    private readonly lifeline: Lifeline,
    private readonly guard: ProcessGuard,
  ) {
    // Node lists its timers, but does not say which of them repeat.
    globalThis.setInterval = new Proxy(setInterval, {
      apply: (original, self, args) => {
        for (const timer of this.#intervals) if (timer._destroyed) this.#intervals.delete(timer);
        const timer = Reflect.apply(original, self, args);
        this.#intervals.add(timer);
        return timer;
      },
    });
  }

  async settle(seconds: number): Promise<Ending> {
    const isFinished = await this.#wait(seconds * 1000);
    // Those who also listen for the end, as `node:test` does, need a turn to report.
    await new Promise(setImmediate);
    if (this.guard.hasUncaught) return { failure: "Work that a cell left running threw an error." };
    if (Number(process.exitCode)) return { failure: `process.exitCode is ${process.exitCode}.` };
    return { unfinished: !isFinished };
  }

  /** Resolves to false if the time ran out first. */
  #wait(limit: number): Promise<boolean> {
    const start = performance.now();
    return new Promise((resolve) => {
      const end = (isFinished: boolean): void => {
        this.lifeline.ref();
        clearInterval(poll);
        process.off("beforeExit", finish);
        resolve(isFinished);
      };
      const finish = (): void => end(true);
      const poll = setInterval(() => {
        const waited = performance.now() - start;
        if (this.guard.hasUncaught || this.guard.hasExited) finish();
        else if (waited >= Math.min(GRACE, limit) && this.#isOnlyRepeating()) finish();
        else if (waited >= limit) end(false);
      }, POLL).unref();
      process.on("beforeExit", finish);
      this.lifeline.unref();
    });
  }

  #isOnlyRepeating(): boolean {
    const active = process.getActiveResourcesInfo().filter((kind) => !IDLE.test(kind));
    const intervals = [...this.#intervals].filter((timer) => !timer._destroyed && timer.hasRef());
    const endless = intervals.length + active.filter((kind) => LISTENING.test(kind)).length;
    return endless > 0 && endless >= active.length;
  }
}
