/** Where each array of one scope is, and when its memory can be overwritten or used again. */
import { dense, isDense } from "../../graph/layout.js";
import { is, type Node } from "../../graph/node.js";
import { fillOf } from "../../graph/structures.js";
import { renamedArray } from "../../graph/updates.js";
import type { Scope } from "../scope.js";
import type { Fusion } from "./fusion.js";
import type { Stream } from "./nest.js";
import type { Buffer, ProgramArrays } from "./program-arrays.js";

/** An array in memory. Its pointer differs from the buffer's if a run-time index has moved it. */
export interface Place extends Stream {
  readonly buffer: Buffer;
}

export function wholeBuffer(buffer: Buffer, { shape }: Node): Place {
  return { buffer, pointer: buffer.pointer, layout: dense(shape!) };
}

/** Whether an array lies at the start of a buffer, in row-major order. */
export function startsBuffer({ pointer, layout }: Place, buffer: Buffer): boolean {
  return pointer === buffer.pointer && layout.offset === 0 && isDense(layout);
}

export class Buffers {
  private readonly places = new Map<Node, Place>();
  /** The buffers that this scope may overwrite, and the position of each one's last reader. */
  private readonly owned = new Map<Buffer, number>();
  private readonly destinations = new Map<Node, Buffer>();

  constructor(
    private readonly scope: Scope,
    private readonly fusion: Fusion,
    private readonly program: ProgramArrays,
  ) {}

  has(node: Node): boolean {
    return this.places.has(node);
  }

  placeOf(node: Node): Place {
    const fill = fillOf(node);
    if (fill === undefined) return this.places.get(node)!;
    const { layout } = this.scope.routine;
    const pointer = this.program.pointerTo(layout.constantWord(layout.constant(fill, node.kind)));
    const shape = node.shape!;
    return {
      buffer: { pointer, regions: [] },
      pointer,
      layout: { shape, strides: shape.map(() => 0), offset: 0 },
    };
  }

  /** Where the pieces of an array are, if it is a halo, which has no place of its own. */
  piecesOf(array: Node): Place[] | undefined {
    return this.fusion.isHalo(array) ? array.inputs.map((x) => this.placeOf(x)) : undefined;
  }

  /** Records where an array is, in memory that is not its own. */
  alias(node: Node, place: Place): void {
    this.places.set(node, place);
  }

  /** Records that an array fills a buffer, and is the only one to. */
  own(node: Node, buffer: Buffer): Place {
    this.owned.set(buffer, this.fusion.lastRead(node));
    this.places.set(node, wholeBuffer(buffer, node));
    return this.places.get(node)!;
  }

  /** Keeps a buffer for the array that it will hold, or else only for the node being lowered. */
  hold(buffer: Buffer, node: Node | undefined): void {
    if (node) this.own(node, buffer);
    else this.owned.set(buffer, this.scope.position);
  }

  /** Memory for an array that is about to be computed. */
  allocate(node: Node): Place {
    return this.own(node, this.destinations.get(node) ?? this.program.allocate(node));
  }

  /** As `allocate`, but never the buffer of `other`, which is about to be read. */
  allocateApart(node: Node, other: Place | undefined): Place {
    const clashes = other !== undefined && this.destinations.get(node) === other.buffer;
    return clashes ? this.own(node, this.program.allocate(node)) : this.allocate(node);
  }

  /** Memory for a dense copy of an array, which lasts as long as the view that needs it. */
  allocateCopy(array: Node, view: Node): Place {
    const buffer = this.program.allocate(array);
    this.owned.set(buffer, view.shape ? this.fusion.lastRead(view) : this.scope.position);
    return wholeBuffer(buffer, array);
  }

  /** Asks for an array to be computed right in a buffer, and so too the arrays that it updates. */
  prefer(node: Node, buffer: Buffer): void {
    for (let array = node; !this.destinations.has(array); array = array.inputs[0]) {
      this.destinations.set(array, buffer);
      const [source] = array.inputs;
      if (!is(array, "accumulate") && !renamedArray(array)) return;
      if (this.scope.usage.usersOf(source).length > 1 || this.scope.outputs.includes(source))
        return;
    }
  }

  /** Whether the node being lowered is the last to need an array, and may overwrite it. */
  isExpendable(place: Place): boolean {
    const lastRead = this.owned.get(place.buffer);
    return (
      lastRead !== undefined && lastRead <= this.scope.position && startsBuffer(place, place.buffer)
    );
  }

  /** The buffer of an input of a loop or a branch, if that node alone still reads it, and only as this. */
  spareBufferOf({ inputs }: Node, position: number): Buffer | undefined {
    const place = this.places.get(inputs[position]);
    const isShared = inputs.some(
      (x, k) => k !== position && this.places.get(x)?.buffer === place?.buffer,
    );
    return place && this.isExpendable(place) && !isShared ? place.buffer : undefined;
  }

  /** Gives back what nothing from `position` on reads. No open block may still read it. */
  releaseBefore(position: number): void {
    for (const [buffer, lastRead] of this.owned) {
      if (lastRead >= position) continue;
      this.owned.delete(buffer);
      for (const region of buffer.regions) this.program.arena.release(region);
    }
  }
}
