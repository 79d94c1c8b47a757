/** The pointers of a kernel, which walk the outer axes of its streams. */
import type { Routine } from "../routine.js";
import { elementBytes } from "../stencil-library.js";
import { FIRST } from "./frame.js";
import type { Stream } from "./nest.js";

/** Streams that move alike through one array share a pointer. */
interface Walker {
  readonly slot: number;
  readonly strides: readonly number[];
  /** The element that it starts at: the lowest of its streams, since a displacement has no sign. */
  readonly offset: number;
}

export class Walkers {
  private readonly walkers: Walker[] = [];
  private readonly walkerOf = new Map<Stream, Walker>();
  private readonly bytes: number;

  /** `cursor` must be at the program's data area. */
  constructor(
    private readonly routine: Routine,
    streams: readonly Stream[],
    outerAxes: number,
  ) {
    this.bytes = elementBytes(routine.layout.precision);
    const alike = new Map<string, Stream[]>();
    for (const stream of streams) {
      const key = `${stream.pointer} ${stream.layout.strides.slice(0, outerAxes)}`;
      if (!alike.has(key)) alike.set(key, []);
      alike.get(key)!.push(stream);
    }
    for (const group of alike.values()) {
      const [{ pointer, layout }] = group;
      const offset = group.reduce((lowest, each) => Math.min(lowest, each.layout.offset), Infinity);
      const walker = { slot: this.inherit(pointer, offset), strides: layout.strides, offset };
      this.walkers.push(walker);
      for (const stream of group) this.walkerOf.set(stream, walker);
    }
  }

  /** A new slot of the frame, which points so many elements past one of the program's pointers. */
  inherit(pointer: number, offset: number): number {
    const { routine } = this;
    const slot = routine.layout.word();
    routine.control("inherit", slot, pointer, routine.layout.constantWord(offset * this.bytes));
    return slot;
  }

  addressOf(stream: Stream): [displacement: number, pointer: number] {
    const { slot, offset } = this.walkerOf.get(stream)!;
    return [(stream.layout.offset - offset) * this.bytes, slot];
  }

  /** Moves along the first axis, to the first position that this call of the kernel is to do. */
  seekFirst(): void {
    const { routine } = this;
    for (const { slot, strides } of this.walkers) {
      if (strides[0] !== 0)
        routine.control("seek", slot, FIRST, routine.layout.constantWord(strides[0] * this.bytes));
    }
  }

  /** Moves on by one position of an axis, and back by the `walked` positions of the next. */
  advance(axis: number, walked: number): void {
    for (const { slot, strides } of this.walkers) {
      const distance = strides[axis] - (walked > 0 ? walked * strides[axis + 1] : 0);
      if (distance !== 0) this.routine.shift(slot, slot, distance * this.bytes);
    }
  }
}
