/** `PeriodicLoop`: the handle of a loop that runs in a runner. */
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { notebookHost } from "../support/host.js";
import { INSPECT } from "../support/listing.js";
import type { Plain } from "../lang/tree.js";
import { checkWhole } from "./loop-options.js";
import type { Queue } from "./queue.js";
import type { Recording, Ticker } from "./ticker.js";
import type { LoopTiming } from "./timing.js";

/**
 * A program that a runner runs once every period, whatever JavaScript is doing. A remote target's
 * `start` makes one. Meanwhile, its `readValue` and `writeValue` act between two ticks.
 */
export class PeriodicLoop<Recorded = Record<string, unknown>> {
  /** @internal */
  private readonly ticker: Ticker;
  /** @internal */
  private readonly queue: Queue;

  /** @internal */
  constructor(ticker: Ticker, queue: Queue) {
    this.ticker = ticker;
    this.queue = queue;
  }

  /**
   * Waits until the loop has run this many ticks in all, or has ended, and gives the number that
   * it has run. Without an argument, waits for its end.
   */
  async wait(ticks?: number): Promise<number> {
    const { ticker, queue } = this;
    if (ticks !== undefined) checkWhole("ticks", ticks, 0, Number.MAX_SAFE_INTEGER);
    const goal = Math.min(ticks ?? Infinity, ticker.settings.ticks);
    const interruption = notebookHost()?.interruption;
    for (; ; await ticker.pauseFor(goal)) {
      interruption?.throwIfAborted();
      await queue.add(() => ticker.poll());
      if (!ticker.running) return (await this.stop()).ticks;
      if (ticker.ticks >= goal) return ticker.ticks;
    }
  }

  /** Ends the loop after its present tick, and gives its timing. The program stays loaded. */
  stop(): Promise<LoopTiming> {
    return this.queue.add(() => this.ticker.finish());
  }

  /** How well the loop has kept time so far. It displays as a histogram. */
  timing(): Promise<LoopTiming> {
    return this.queue.add(() => this.ticker.timing());
  }

  /** The values named in the option `record`, after each of the latest ticks. */
  recording(): Promise<Recording<{ -readonly [Name in keyof Recorded]: Plain<Recorded[Name]>[] }>> {
    return this.queue.add(() => this.ticker.recording()) as Promise<never>;
  }

  /** @internal */
  async [DISPLAY](): Promise<MimeBundle> {
    return (await this.timing())[DISPLAY]();
  }

  /** @internal */
  [INSPECT](): string {
    return `PeriodicLoop (every ${this.ticker.settings.period} s)`;
  }
}
