/** Finds the section or the segment that an address is in. */

export interface Placed<Owner> {
  readonly start: bigint;
  readonly size: number;
  readonly owner: Owner;
}

/** The first index below `length` that is not before what is sought, or `length`. */
export function lowerBound(length: number, isBefore: (index: number) => boolean): number {
  let [low, high] = [0, length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (isBefore(middle)) low = middle + 1;
    else high = middle;
  }
  return low;
}

export function compareBigints(a: bigint, b: bigint): number {
  return a < b ? -1 : a > b ? 1 : 0;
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
}
