/** What a neighbourhood stencil's kernel gets for an array. */
import { type Node, parameter } from "../../graph/node.js";
import { choose, tracedIndex } from "../../lang/indexing.js";
import { constantBehind } from "../../lang/own-inputs.js";
import { describe, formatShape } from "../../lang/traced.js";
import { type Num, Value } from "../../lang/value.js";
import type { Neighborhood } from "./options.js";

/** One neighbour that a kernel has read, and the parameter that stands for it. */
export interface Read {
  readonly offsets: readonly number[];
  readonly node: Node;
}

/** An array as a stencil's kernel sees it: from the cell that is being computed. */
export class Neighbors {
  /** @internal */
  readonly reads = new Map<string, Read>();
  /** @internal */
  private readonly rank: number;
  /** @internal */
  private readonly neighborhood: Neighborhood | undefined;

  /** @internal */
  constructor(rank: number, neighborhood: Neighborhood | undefined) {
    this.rank = rank;
    this.neighborhood = neighborhood;
  }

  /**
   * The cell at these offsets from the current one, with an offset for each axis. A traced offset
   * needs the `neighborhood` option, and is clamped to it.
   */
  at(...offsets: Num[]): Value {
    if (offsets.length !== this.rank) {
      throw new RangeError(
        `The array has ${this.rank} axes, so at() needs ${this.rank} offsets, but got ${offsets.length}.`,
      );
    }
    return new Value(
      this.cell(
        offsets.map((offset) =>
          offset instanceof Value ? (constantBehind(offset.node) ?? offset) : offset,
        ),
      ),
    );
  }

  /** @internal */
  private cell(offsets: readonly Num[]): Node {
    const axis = offsets.findIndex((offset) => typeof offset !== "number");
    if (axis < 0) return this.read(offsets as number[]);
    const index = tracedIndex(offsets[axis])!;
    if (!this.neighborhood) {
      throw new TypeError(
        "An offset is a traced value, so the neighbourhood cannot be inferred. Give it as an option, as in stencil(kernel, { neighborhood: [[-1, 1]] }).",
      );
    }
    const [low, high] = this.neighborhood[axis];
    return choose(index, low, high, (offset) => this.cell(offsets.with(axis, offset)));
  }

  /** @internal */
  private read(offsets: readonly number[]): Node {
    const odd = offsets.find((offset) => !Number.isInteger(offset));
    if (odd !== undefined)
      throw new RangeError(`An offset must be a whole number, but got ${describe(odd)}.`);
    if (
      this.neighborhood?.some(([low, high], axis) => offsets[axis] < low || offsets[axis] > high)
    ) {
      throw new RangeError(
        `The offsets ${formatShape(offsets)} lie outside the neighborhood ${JSON.stringify(this.neighborhood)}.`,
      );
    }
    const key = String(offsets);
    if (!this.reads.has(key)) this.reads.set(key, { offsets, node: parameter("float") });
    return this.reads.get(key)!.node;
  }
}
