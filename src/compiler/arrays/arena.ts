/** Scratch space for arrays, behind the rest of the data area. It is laid out while compiling. */
import { alignUp } from "../../support/integers.js";
import { DATA_ALIGNMENT, type DataLayout } from "../data-layout.js";

const MAX_BYTES = 2 ** 31 - 2 ** 24;

export interface Region {
  readonly offset: number;
  readonly bytes: number;
}

export class Arena {
  private size = 0;
  private readonly free: Region[] = [];
  /** Slots that must hold the place of a region, which is known only when the layout is complete. */
  private readonly references = new Map<number, Region>();

  constructor(private readonly layout: DataLayout) {}

  /** The smallest free region that is large enough, or a new one. */
  take(bytes: number): Region {
    const fitting = this.free.filter((region) => region.bytes >= bytes);
    if (fitting.length > 0) {
      const best = fitting.reduce((a, b) => (b.bytes < a.bytes ? b : a));
      return this.free.splice(this.free.indexOf(best), 1)[0];
    }
    const region = { offset: this.size, bytes: alignUp(bytes, DATA_ALIGNMENT) };
    this.size += region.bytes;
    if (this.size <= MAX_BYTES) return region;
    throw new RangeError(
      `The program needs more than 2 GB for its intermediate arrays. Use smaller tensors, or fewer steps in a scan or in a loop that is differentiated.`,
    );
  }

  release(region: Region): void {
    this.free.push(region);
  }

  /** A slot that will hold a region's offset in the data area. */
  reference(region: Region): number {
    const slot = this.layout.word();
    this.references.set(slot, region);
    return slot;
  }

  /** Puts the arena behind the finished layout, and gives the size of the whole data area. */
  finish(): number {
    if (this.size === 0) return this.layout.size;
    const start = alignUp(this.layout.size, DATA_ALIGNMENT);
    for (const [slot, { offset }] of this.references) this.layout.setWord(slot, start + offset);
    return start + this.size;
  }
}
