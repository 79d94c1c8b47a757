/** Copy and patch: lays the stencils end to end, adds what they refer to, and fills the holes. */
import { alignUp } from "../support/integers.js";
import type { Assembly } from "./assembly.js";
import { Fill, type Hole, type Piece } from "./piece.js";

/** Machine code that runs at any suitably aligned address, starting at its first byte. */
export interface MachineCode {
  readonly bytes: Uint8Array;
  /** Where each stencil starts, and then where the last one ends. */
  readonly starts: Int32Array;
  /** The helpers and constants behind the stencils, and where each starts. */
  readonly pieces: ReadonlyMap<Piece, number>;
}

/** A stencil's first two words are copied whole, whatever its size. The next one covers the excess. */
const HEAD_BYTES = 8;
/** Up to this size, a loop beats the call of `set`. */
const SHORT_BYTES = 32;

/** Where an offset or a jump needs a longer form of a stencil, the assembly is given that form. */
export function emit(assembly: Assembly): MachineCode {
  const { stencils } = assembly;
  const starts = new Int32Array(stencils.length + 1);
  const pieces = new Map<Piece, number>();
  let size = layOut(assembly, starts, pieces);
  if (size >= (stencils[0].origin.architecture.jumpReach ?? Infinity)) {
    lengthenJumps(stencils);
    size = layOut(assembly, starts, pieces);
  }

  const buffer = new ArrayBuffer(size + HEAD_BYTES);
  const code: MachineCode = { bytes: new Uint8Array(buffer, 0, size), starts, pieces };
  const view = new DataView(buffer);
  copyStencils(assembly, code, view);
  code.bytes.fill(0, starts[stencils.length]);
  for (const [piece, start] of pieces) {
    code.bytes.set(piece.bytes, start);
    patch(piece.holes, start, 0, assembly, code, view);
  }
  return code;
}

/** Finds where everything goes, and gives the size of the whole. */
function layOut(assembly: Assembly, starts: Int32Array, pieces: Map<Piece, number>): number {
  const { stencils } = assembly;
  let size = 0;
  for (let i = 0; i < stencils.length; i++) {
    let stencil = stencils[i];
    if (stencil.reach !== 0) stencil = stencils[i] = reaching(stencil, assembly, i);
    if (stencil.needsPieces) noteNeeds(stencil, pieces);
    starts[i + 1] = size += stencil.size;
  }
  for (const piece of pieces.keys()) {
    noteNeeds(piece, pieces);
    pieces.set(piece, (size = alignUp(size, piece.alignment)));
    size += piece.size;
  }
  return size;
}

/** The shortest form of the stencil at `position` in which its offsets fit. */
function reaching(stencil: Piece, assembly: Assembly, position: number): Piece {
  const offset = Math.max(
    assembly.argument(position, Fill.A),
    assembly.argument(position, Fill.B),
    assembly.argument(position, Fill.C),
  );
  return offset < stencil.reach ? stencil : stencil.origin.widened(stencil, offset);
}

function lengthenJumps(stencils: Piece[]): void {
  stencils.forEach((stencil, i) => {
    if (stencil.holes.some(({ fill }) => fill === Fill.TARGET || fill === Fill.Piece)) {
      stencils[i] = stencil.origin.widened(stencil, Infinity);
    }
  });
}

function noteNeeds({ holes }: Piece, pieces: Map<Piece, number>): void {
  for (let k = 0; k < holes.length; k++) {
    const { piece } = holes[k];
    if (piece && !pieces.has(piece)) pieces.set(piece, 0);
  }
}

function copyStencils(assembly: Assembly, code: MachineCode, view: DataView): void {
  const { stencils } = assembly;
  const { starts } = code;
  for (let i = 0; i < stencils.length; i++) {
    const stencil = stencils[i];
    const start = starts[i];
    view.setInt32(start, stencil.firstWord, true);
    view.setInt32(start + 4, stencil.secondWord, true);
    if (stencil.size > HEAD_BYTES) copyRest(stencil.bytes, code.bytes, start);
    if (stencil.holes.length > 0) patch(stencil.holes, start, i, assembly, code, view);
  }
}

function copyRest(source: Uint8Array, code: Uint8Array, start: number): void {
  if (source.length > SHORT_BYTES) code.set(source, start);
  else for (let k = HEAD_BYTES; k < source.length; k++) code[start + k] = source[k];
}

function patch(
  holes: readonly Hole[],
  start: number,
  position: number,
  assembly: Assembly,
  code: MachineCode,
  view: DataView,
): void {
  for (let k = 0; k < holes.length; k++) {
    const hole = holes[k];
    const value = symbolValue(hole, position, assembly, code) + hole.addend;
    hole.patch.apply(view, start + hole.offset, value);
  }
}

/** S, in the psABIs' formulas, for a hole of the stencil at `position`. The code starts at 0. */
export function symbolValue(
  hole: Hole,
  position: number,
  assembly: Assembly,
  code: MachineCode,
): number {
  const { fill } = hole;
  if (fill <= Fill.C) return assembly.argument(position, fill);
  if (fill === Fill.CONTINUE) return code.starts[position + 1];
  if (fill === Fill.TARGET) return code.starts[assembly.argument(position, fill)];
  return code.pieces.get(hole.piece!)!;
}
