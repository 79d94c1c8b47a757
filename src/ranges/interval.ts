/** `Interval`: the values that a traced value can take. */
import { formatEntry } from "../support/arrays.js";
import { INSPECT } from "../support/listing.js";
import type { Bounds } from "./bounds.js";

/** The numbers from `low` to `high`, both included, and perhaps NaN. */
export class Interval {
  /** The lowest value. It is above `high` if there is no number at all. */
  readonly low: number;
  /** The highest value. */
  readonly high: number;
  /** Whether the value can also be NaN. */
  readonly canBeNaN: boolean;

  /** @internal */
  constructor({ low, high, nan }: Bounds) {
    this.low = low;
    this.high = high;
    this.canBeNaN = nan;
  }

  /** Whether `x` is among the values. */
  contains(x: number): boolean {
    return Number.isNaN(x) ? this.canBeNaN : this.low <= x && x <= this.high;
  }

  /** The ends to six digits, such as `[0, 1.41421] or NaN`. */
  toString(): string {
    if (this.low > this.high) return this.canBeNaN ? "NaN" : "nothing";
    return `[${formatEntry(this.low)}, ${formatEntry(this.high)}]${this.canBeNaN ? " or NaN" : ""}`;
  }

  /** @internal */
  [INSPECT](): string {
    return this.toString();
  }
}
