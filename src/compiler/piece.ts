/** What programs are made of: runs of bytes with holes in them. */
import type { UserOperation } from "../graph/operations.js";
import type { Architecture, Patch } from "./architectures/architecture.js";

/** What a hole is filled with. The first five are the undefined symbols of `stencils/stencil.h`. */
export enum Fill {
  A,
  B,
  C,
  CONTINUE,
  TARGET,
  /** The address of a helper or a constant that the program carries along. */
  Piece,
}

/** A relocation: a place in a stencil that needs a value. */
export interface Hole {
  readonly offset: number;
  readonly type: number;
  readonly patch: Patch;
  readonly fill: Fill;
  readonly addend: number;
  readonly piece: Piece | undefined;
}

/** The object file that a piece was cut from, for what is asked of it only now and then. */
export interface Origin {
  readonly architecture: Architecture;
  /** If a user's C made the object, the operation that it is. */
  readonly operation?: UserOperation;
  /** The same stencil for a longer reach: for `offset`, or with Infinity for jumps as well. */
  widened(stencil: Piece, offset: number): Piece;
  /** The bytes of stack that a piece takes for itself. */
  stackUseOf(piece: Piece): number;
  /** Where in a piece its instructions end, and its literal pool or its table starts. */
  dataRangesOf(piece: Piece): [start: number, end: number][];
}

/** Bytes to copy, and the holes in them: a stencil, a helper or some constants. */
export class Piece {
  readonly size: number;
  /** The first eight bytes, which are all that most stencils have, as two little-endian words. */
  readonly firstWord: number;
  readonly secondWord: number;
  /** The bound on the offsets that fit in this stencil's holes, or 0 if any offset fits. */
  reach = 0;
  /** Whether it refers to other pieces, which a program must then carry. */
  needsPieces = false;
  readonly holes: Hole[] = [];

  /**
   * @param name The symbol of a stencil, or the section of anything else.
   * @param bytes For a stencil, without the closing jump.
   */
  constructor(
    readonly name: string,
    readonly bytes: Uint8Array,
    readonly origin: Origin,
    readonly alignment = 1,
  ) {
    this.size = bytes.length;
    this.firstWord = wordAt(bytes, 0);
    this.secondWord = wordAt(bytes, 4);
  }

  /** The name in the stencil's C source, which is the same for every reach. */
  get sourceName(): string {
    return sourceNameOf(this.name);
  }

  addHole(hole: Hole): void {
    this.holes.push(hole);
    if (hole.piece) this.needsPieces = true;
  }
}

/** A symbol without the ending that tells the builds for longer reaches apart. */
export function sourceNameOf(symbol: string): string {
  return symbol.replace(/_(middle|far)$/, "");
}

function wordAt(bytes: Uint8Array, start: number): number {
  let word = 0;
  for (let at = Math.min(start + 4, bytes.length) - 1; at >= start; at--)
    word = (word << 8) | bytes[at];
  return word;
}
