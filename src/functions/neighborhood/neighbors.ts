/** What a neighbourhood stencil's function gets for an array. */
import { type Node, parameter, sizeOf } from "../../graph/node.js";
import { choose, tracedIndex } from "../../lang/indexing.js";
import { constantBehind } from "../../lang/own-inputs.js";
import { Tensor } from "../../lang/tensor.js";
import { describe, formatShape } from "../../lang/traced.js";
import { type Num, Value } from "../../lang/value.js";
import type { Neighborhood } from "./options.js";

const MOST_NEIGHBORS = 4096;

/** One neighbour that the function has read, and the parameter that stands for it. */
export interface Read {
  readonly offsets: readonly number[];
  readonly node: Node;
}

/** An array as a stencil's function sees it: from the cell that is being computed. */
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

  /**
   * A block of neighbours, with a range `[start, stop, step]` of offsets or one offset for each axis.
   * As in NumPy, `stop` is left out: `a.slice([-1, 2], [-1, 2])` is the 3 × 3 block around the cell.
   */
  slice(...ranges: (number | readonly [start: number, stop: number, step?: number])[]): Tensor {
    if (ranges.length !== this.rank) {
      throw new RangeError(
        `The array has ${this.rank} axes, so slice() needs ${this.rank} ranges, but got ${ranges.length}.`,
      );
    }
    const axes = ranges.map(offsetsIn);
    if (sizeOf(axes.map(({ length }) => length)) > MOST_NEIGHBORS)
      throw new RangeError(`A slice of neighbours may have at most ${MOST_NEIGHBORS} cells.`);
    const cells = axes.reduce<number[][]>(
      (starts, offsets) => starts.flatMap((start) => offsets.map((x) => [...start, x])),
      [[]],
    );
    const shape = axes
      .filter((_, axis) => typeof ranges[axis] !== "number")
      .map(({ length }) => length);
    return new Tensor({ shape, nodes: cells.map((offsets) => this.read(offsets)) });
  }

  /** @internal */
  private cell(offsets: readonly Num[]): Node {
    const axis = offsets.findIndex((offset) => typeof offset !== "number");
    if (axis < 0) return this.read(offsets as number[]);
    const index = tracedIndex(offsets[axis])!;
    if (!this.neighborhood) {
      throw new TypeError(
        "An offset is a traced value, so the neighbourhood cannot be inferred. Give it as an option, as in stencil(fn, { neighborhood: [[-1, 1]] }).",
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

function offsetsIn(range: unknown): number[] {
  if (typeof range === "number") return [range];
  const [start, stop, step = 1, ...rest] = Array.isArray(range) ? (range as number[]) : [];
  if (![start, stop, step].every(Number.isInteger) || step === 0 || rest.length > 0) {
    throw new RangeError(
      `A slice of neighbours is [start, stop, step] in plain whole offsets, with a step other than 0, but got ${Array.isArray(range) ? `[${range.join(", ")}]` : describe(range)}.`,
    );
  }
  const length = Math.min(MOST_NEIGHBORS + 1, Math.max(0, Math.ceil((stop - start) / step)));
  return Array.from({ length }, (_, i) => start + i * step);
}
