/** Ranges of a data area, and their form on the runner's stage. */
import type { Compiled } from "../compiler/compile.js";
import { elementBytes } from "../compiler/stencil-library.js";
import { concatBytes } from "../support/bytes.js";
import { u32 } from "./protocol.js";

export interface Range {
  readonly start: number;
  end: number;
}

/** The ranges that cover these slots. Those at most `gap` bytes apart become one. */
export function rangesOf(slots: Iterable<number>, { options }: Compiled, gap = 0): Range[] {
  const width = elementBytes(options.precision);
  const ranges: Range[] = [];
  for (const start of Float64Array.from(slots).sort()) {
    const last = ranges.at(-1);
    if (last && start <= last.end + gap) last.end = start + width;
    else ranges.push({ start, end: start + width });
  }
  return ranges;
}

/** A table of ranges on the stage, followed by room for their bytes. */
export class RangeList {
  readonly byteLength: number;

  constructor(
    readonly ranges: readonly Range[],
    readonly tableAt: number,
    readonly bytesAt = tableAt + 8 * ranges.length,
  ) {
    this.byteLength = ranges.reduce((sum, { start, end }) => sum + end - start, 0);
  }

  /** The first place on the stage behind the list. */
  get end(): number {
    return this.bytesAt + this.byteLength;
  }

  /** The list in the same place, without its last `count` ranges. */
  without(count: number): RangeList {
    return new RangeList(
      this.ranges.slice(0, this.ranges.length - count),
      this.tableAt,
      this.bytesAt,
    );
  }

  get table(): Uint8Array {
    return concatBytes(this.ranges.flatMap(({ start, end }) => [u32(start), u32(end - start)]));
  }

  /** The list as the argument of a command. */
  get fields(): Uint8Array {
    return concatBytes([u32(this.tableAt), u32(this.ranges.length), u32(this.bytesAt)]);
  }

  /** Where a byte of the data area lies among the packed bytes. */
  placeOf(offset: number): number {
    return this.ranges.reduce(
      (sum, { start, end }) => sum + Math.max(0, Math.min(offset, end) - start),
      0,
    );
  }

  /** The ranges of `data`, end to end. */
  pack(data: Uint8Array): Uint8Array {
    return concatBytes(this.ranges.map(({ start, end }) => data.subarray(start, end)));
  }

  /** Puts what `pack` gives back in its places. */
  unpack(packed: Uint8Array, data: Uint8Array): void {
    let next = 0;
    for (const { start, end } of this.ranges) {
      data.set(packed.subarray(next, (next += end - start)), start);
    }
  }
}
