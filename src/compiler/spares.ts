/**
 * The float registers that stencils do not take as arguments. No arithmetic writes to one, which
 * would multiply the variants. A value only waits there, nearer than memory, as a last operand.
 */
import { NONE } from "./tape.js";

export class Spares {
  /** The position of the next instruction that may overwrite them all. */
  horizon = 0;
  /** The value that the present instruction reads from a spare. */
  pinned = NONE;
  /** The value in each spare, or NONE. */
  readonly holder: Int32Array;
  /** For each value, 1 + the position of its spare in `numbers`; or 0. */
  private readonly positionOf: Uint8Array;

  /** @param home The slot of each value, or NONE. */
  constructor(
    private readonly numbers: readonly number[],
    private readonly nextUse: Int32Array,
    private readonly home: Int32Array,
  ) {
    this.holder = new Int32Array(numbers.length).fill(NONE);
    this.positionOf = new Uint8Array(nextUse.length);
  }

  /** The number of the register that holds a value, or NONE. */
  registerOf(value: number): number {
    const position = this.positionOf[value];
    return position === 0 ? NONE : this.numbers[position - 1];
  }

  /**
   * Gives a value that is next used at `use` an empty spare, or that of a value which is needed
   * later and is in memory too. If there is neither, it gives NONE.
   */
  take(value: number, use: number): number {
    if (use >= this.horizon) return NONE;
    const { holder, nextUse, home } = this;
    let best = NONE;
    let furthest = use;
    for (let position = 0; position < holder.length; position++) {
      const rival = holder[position];
      if (rival === NONE) {
        best = position;
        break;
      }
      if (nextUse[rival] > furthest && home[rival] !== NONE && rival !== this.pinned) {
        furthest = nextUse[rival];
        best = position;
      }
    }
    if (best === NONE) return NONE;
    if (holder[best] !== NONE) this.release(holder[best]);
    holder[best] = value;
    this.positionOf[value] = best + 1;
    return this.numbers[best];
  }

  release(value: number): void {
    if (this.positionOf[value] === 0) return;
    this.holder[this.positionOf[value] - 1] = NONE;
    this.positionOf[value] = 0;
  }
}
