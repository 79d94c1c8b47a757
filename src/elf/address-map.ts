/** Finds the section or the segment that an address is in. */
import { compareBigints, lowerBound } from "../support/integers.js";

export interface Placed<Owner> {
  readonly start: bigint;
  readonly size: number;
  readonly owner: Owner;
}

/** One number for a place. In an object every section starts at 0, so its index goes on top. */
export function placeKey(sectionIndex: number | undefined, address: bigint): bigint {
  return (BigInt(sectionIndex ?? 0) << 64n) + address;
}

export class AddressMap<Owner> {
  private readonly ranges: Placed<Owner>[];

  constructor(ranges: readonly Placed<Owner>[]) {
    this.ranges = ranges.filter(({ size }) => size > 0);
    this.ranges.sort((a, b) => compareBigints(a.start, b.start));
  }

  /** What holds the address, and how far in. Of ranges that overlap, only the last is tried. */
  find(address: bigint): { owner: Owner; offset: number } | undefined {
    const { ranges } = this;
    const range = ranges[lowerBound(ranges.length, (i) => ranges[i].start <= address) - 1];
    const offset = range ? Number(address - range.start) : Infinity;
    return offset < range?.size ? { owner: range.owner, offset } : undefined;
  }

  /** The ranges that reach into `size` bytes from `start` on. Of those that start earlier, only the last is tried. */
  overlapping(start: bigint, size: number): Placed<Owner>[] {
    const { ranges } = this;
    const firstAt = (address: bigint): number =>
      lowerBound(ranges.length, (i) => ranges[i].start < address);
    return ranges
      .slice(Math.max(0, firstAt(start) - 1), firstAt(start + BigInt(size)))
      .filter((range) => range.start + BigInt(range.size) > start);
  }
}
