/** Copy and patch: lays the stencils end to end, adds what they refer to, and fills the holes. */
import type { Assembly } from "./assembly.js";
import { alignUp } from "./data-layout.js";
import { Fill, type Hole, type Piece } from "./stencil-library.js";

/** Machine code that runs at any suitably aligned address, starting at its first byte. */
export interface MachineCode {
  readonly bytes: Uint8Array;
  /** Where each stencil starts, and then where the last one ends. */
  readonly starts: Int32Array;
  /** The helpers and constants behind the stencils, and where each starts. */
  readonly pieces: ReadonlyMap<Piece, number>;
}

export function emit(assembly: Assembly): MachineCode {
  const { stencils } = assembly;
  const starts = new Int32Array(stencils.length + 1);
  const pieces = new Map<Piece, number>();
  for (let i = 0; i < stencils.length; i++) {
    starts[i + 1] = starts[i] + stencils[i].bytes.length;
    noteNeeds(stencils[i], pieces);
  }
  let size = starts[stencils.length];
  for (const piece of pieces.keys()) {
    noteNeeds(piece, pieces);
    pieces.set(piece, (size = alignUp(size, piece.alignment)));
    size += piece.bytes.length;
  }

  const code: MachineCode = { bytes: new Uint8Array(size), starts, pieces };
  const view = new DataView(code.bytes.buffer);
  const place = ({ bytes, holes }: Piece, start: number, position: number): void => {
    // For the few bytes of a stencil, a loop beats the call of `set`.
    for (let k = 0; k < bytes.length; k++) code.bytes[start + k] = bytes[k];
    for (let k = 0; k < holes.length; k++) {
      const hole = holes[k];
      const value = symbolValue(hole, position, assembly, code) + hole.addend;
      hole.patch.apply(view, start + hole.offset, value);
    }
  };
  for (let i = 0; i < stencils.length; i++) place(stencils[i], starts[i], i);
  for (const [piece, start] of pieces) place(piece, start, 0);
  return code;
}

function noteNeeds({ holes }: Piece, pieces: Map<Piece, number>): void {
  for (let k = 0; k < holes.length; k++) {
    const { piece } = holes[k];
    if (piece && !pieces.has(piece)) pieces.set(piece, 0);
  }
}

/** S, in the psABIs' formulas, for a hole of the stencil at `position`. The code starts at 0. */
export function symbolValue(
  hole: Hole,
  position: number,
  assembly: Assembly,
  { starts, pieces }: MachineCode,
): number {
  switch (hole.fill) {
    case Fill.Piece:
      return pieces.get(hole.piece!)!;
    case Fill.CONTINUE:
      return starts[position + 1];
    case Fill.TARGET:
      return starts[assembly.argument(position, Fill.TARGET)];
    default:
      return assembly.argument(position, hole.fill);
  }
}
