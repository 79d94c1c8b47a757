/** Some stencils of a program with their instructions, before and after patching. */
import type { Compiled } from "../compiler/compile.js";
import type { Piece } from "../compiler/piece.js";
import { Disassembler, type ElfInstruction, type Region } from "../elf/code/disassembler.js";
import { type CodeRow, codeRows, type Remark } from "../elf/views/code-table.js";
import { COLOURS } from "../elf/views/highlights.js";
import { type PatchedHole, type PlacedStencil, processorOf } from "./patches.js";

export class MachineCodeReader {
  private constructor(
    private readonly compiled: Compiled,
    private readonly decoder: Disassembler,
  ) {}

  static async load(compiled: Compiled): Promise<MachineCodeReader> {
    return new MachineCodeReader(compiled, await Disassembler.load(processorOf(compiled)));
  }

  /** Its instructions as they are in the program. */
  patched(stencil: PlacedStencil): ElfInstruction[] {
    const { offset, size } = stencil;
    return this.decode(stencil, this.compiled.code.bytes.subarray(offset, offset + size));
  }

  /** Its instructions as they are when it has just been copied. */
  copied(stencil: PlacedStencil): ElfInstruction[] {
    return this.decode(stencil, this.compiled.assembly.stencils[stencil.position].bytes);
  }

  private decode({ position, offset }: PlacedStencil, bytes: Uint8Array): ElfInstruction[] {
    const regions = regionsOf(this.compiled.assembly.stencils[position]);
    return this.decoder.decode(bytes, BigInt(offset), regions);
  }
}

function regionsOf(piece: Piece): Region[] {
  const kind = piece.origin.architecture.codeTag ? "thumb" : "code";
  const data = piece.origin.dataRangesOf(piece).flatMap(([start, end]): Region[] => [
    { start, kind: "data" },
    { start: end, kind },
  ]);
  return [{ start: 0, kind }, ...data];
}

export function colourOf(stencil: PlacedStencil, hole: PatchedHole): number {
  return (stencil.position + stencil.holes.indexOf(hole)) % COLOURS;
}

export function fillText({ name, meaning }: PatchedHole): string {
  return meaning ? `${name} = ${meaning}` : name;
}

/** A stencil's instructions as rows, with its holes picked out. */
export function rowsOf(stencil: PlacedStencil, instructions: readonly ElfInstruction[]): CodeRow[] {
  const remarks = stencil.holes.map((hole): Remark => {
    const colour = colourOf(stencil, hole);
    const spans = [{ text: hole.meaning || hole.name, highlight: colour }];
    return { start: hole.place, size: hole.after.length, colour, spans, hint: fillText(hole) };
  });
  return codeRows(instructions, 0n, remarks);
}
