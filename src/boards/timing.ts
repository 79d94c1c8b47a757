/** `LoopTiming`: how well a periodic loop kept time. */
import { DISPLAY, type MimeBundle } from "../support/bundle.js";
import { counted, INSPECT } from "../support/listing.js";
import { readU64 } from "./protocol.js";
import { type TimeHistogram, timingBundle } from "./timing-display.js";

/** What a loop asked of its system, and what it got. */
interface Conditions {
  readonly period: number;
  readonly asked: boolean;
  readonly realTime: boolean;
  readonly memoryLocked: boolean;
}

// The layout of `loop_timing` in runner/server/loop.h.
const BINS = 48;
const COUNTER_BYTES = 3 * 8;
const HISTOGRAM_BYTES = (2 + BINS) * 8;
/** @internal */
export const TIMING_BYTES = COUNTER_BYTES + 2 * HISTOGRAM_BYTES;

/** How well a periodic loop kept time. It displays as a histogram. All times are in seconds. */
export class LoopTiming {
  /** The time from one deadline to the next. */
  readonly period: number;
  /** How often the program has run. */
  readonly ticks: number;
  /** How many ticks ended after the next deadline. */
  readonly overruns: number;
  /** How many deadlines were dropped because of that. */
  readonly skipped: number;
  /** The jitter: how long after its deadline each tick started. */
  readonly latency: TimeHistogram;
  /** How long each tick took, with the board's hooks. */
  readonly duration: TimeHistogram;
  /** Whether the loop has real-time priority. */
  readonly realTime: boolean;
  /** Whether its memory is safe from being paged out. */
  readonly memoryLocked: boolean;
  /** @internal */
  private readonly asked: boolean;

  /** @internal */
  constructor(bytes: Uint8Array, conditions: Conditions) {
    this.period = conditions.period;
    this.ticks = readU64(bytes, 0);
    this.overruns = readU64(bytes, 8);
    this.skipped = readU64(bytes, 16);
    this.latency = histogramOf(bytes.subarray(COUNTER_BYTES), this.ticks);
    this.duration = histogramOf(bytes.subarray(COUNTER_BYTES + HISTOGRAM_BYTES), this.ticks);
    this.realTime = conditions.realTime;
    this.memoryLocked = conditions.memoryLocked;
    this.asked = conditions.asked;
  }

  /** The figures in a few sentences, with whatever the system refused and how to get it. */
  toString(): string {
    const spread = ({ mean, worst }: TimeHistogram): string =>
      `${formatTime(mean)} on average, ${formatTime(worst)} at worst`;
    const dropped = this.skipped > 0 ? ` and ${counted(this.skipped, "dropped deadline")}` : "";
    return [
      `${counted(this.ticks, "tick")} every ${formatTime(this.period)}, with ${counted(this.overruns, "overrun")}${dropped}.`,
      `Latency: ${spread(this.latency)}. Duration: ${spread(this.duration)}.`,
      this.privileges(),
    ].join("\n");
  }

  /** @internal */
  private privileges(): string {
    // Only bare metal grants these unasked, and its emulator has no such privilege.
    if (!this.asked && this.realTime) return "On the board, ticks are timer interrupts.";
    if (this.realTime && this.memoryLocked) return "Real-time priority, and locked memory.";
    if (!this.asked) return "Real-time priority and locked memory were not asked for.";
    const priority = this.realTime
      ? "Real-time priority."
      : "No real-time priority: the system refused it (raise `ulimit -r`).";
    const memory = this.memoryLocked
      ? "Memory is locked."
      : "Memory is not locked: the system refused it (raise `ulimit -l`).";
    return `${priority} ${memory}`;
  }

  /** @internal */
  async [DISPLAY](): Promise<MimeBundle> {
    const { latency, duration } = this;
    return timingBundle(this.toString(), this.period, { latency, duration });
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}

function histogramOf(bytes: Uint8Array, ticks: number): TimeHistogram {
  const worst = readU64(bytes, 8) / 1e9;
  const endOf = (bin: number): number => ((3 + (bin % 2)) * 2 ** ((bin >> 1) + 5)) / 1e9;
  const all = Array.from({ length: BINS }, (_, bin) => ({
    from: bin === 0 ? 0 : endOf(bin - 1),
    to: bin === BINS - 1 ? Math.max(endOf(bin), worst) : endOf(bin),
    count: readU64(bytes, 16 + 8 * bin),
  }));
  const hit = ({ count }: { count: number }): boolean => count > 0;
  const bins = all.slice(all.findIndex(hit), all.findLastIndex(hit) + 1);
  return { mean: ticks && readU64(bytes, 0) / ticks / 1e9, worst, bins };
}

/** Three digits and a unit, such as "1.25 ms". @internal */
export function formatTime(seconds: number): string {
  const rounded = Number(seconds.toPrecision(3));
  const units = ["s", "ms", "µs", "ns"];
  let step = 0;
  while (step < units.length - 1 && rounded < 10 ** (-3 * step)) step++;
  return `${Number((rounded * 1000 ** step).toPrecision(3))} ${units[step]}`;
}
