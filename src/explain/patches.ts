/** Works out again what `emit` did to each stencil: where it went, and what filled its holes. */
import { PARENT } from "../compiler/arrays/frame.js";
import type { Compiled } from "../compiler/compile.js";
import { symbolValue } from "../compiler/emit.js";
import { Fill, type Hole, type Piece } from "../compiler/piece.js";
import type { StencilObject } from "../compiler/stencil-object.js";
import type { Processor } from "../elf/code/disassembler.js";
import { RelocationKinds } from "../elf/machines/index.js";
import type { Slots } from "./slots.js";
import { isSlotHole, operationOf } from "./stencil-source.js";

/** A hole of a stencil in a program, before and after it was patched. */
export interface PatchedHole {
  /** "A", "B", "C", "CONTINUE", "TARGET", or the name of a helper or a constant. */
  readonly name: string;
  /** What it was filled with, such as "slot of x" or "stencil 7"; "" for a helper or a constant. */
  readonly meaning: string;
  /** The relocation, such as "R_X86_64_PC32". */
  readonly type: string;
  /** Which bits of the value the relocation takes, in words. */
  readonly description: string;
  /** P: its offset in the code. */
  readonly place: number;
  /** S: an offset in the data area, or in the code. */
  readonly symbolValue: number;
  /** A. For Thumb code it includes the 1 that marks the address of a function. */
  readonly addend: number;
  /** Such as "S + A - P". */
  readonly calculation: string;
  /** The same with numbers, such as "96 + (-4) - 40". */
  readonly arithmetic: string;
  /** What that comes to. */
  readonly value: number;
  /** The bytes in the stencil object. */
  readonly before: Uint8Array;
  /** The bytes in the program. */
  readonly after: Uint8Array;
}

/** One stencil of a program. */
export interface PlacedStencil {
  /** Its position among the program's stencils. */
  readonly position: number;
  /** Its symbol in the stencil object. */
  readonly name: string;
  /** Where it starts in the code. */
  readonly offset: number;
  /** The bytes that were copied. */
  readonly size: number;
  /** Its holes, and what was patched into each. */
  readonly holes: readonly PatchedHole[];
}

export function processorOf({ assembly }: Compiled): Processor {
  return (assembly.stencils[0].origin as StencilObject).elf;
}

/** A shared piece has the name of its section. */
export function pieceName({ name }: Piece): string {
  return name.replace(/^\.text\./, "");
}

/** Whether `cursor` points at the program's data area when a kernel's stencil runs. */
function readsParent({ assembly }: Compiled, position: number): boolean {
  let aim = position;
  while (aim >= 0 && operationOf(assembly.stencils[aim].name) !== "aim") aim--;
  return aim >= 0 && assembly.argument(aim, Fill.A) === PARENT;
}

function meaningOf(hole: Hole, position: number, compiled: Compiled, slots: Slots): string {
  const { assembly } = compiled;
  if (hole.piece) return "";
  if (hole.fill === Fill.CONTINUE) return `stencil ${position + 1}`;
  const argument = assembly.argument(position, hole.fill);
  if (hole.fill === Fill.TARGET) return `stencil ${argument}`;
  const operation = operationOf(assembly.stencils[position].name);
  const isParentSlot =
    operation === "splat"
      ? readsParent(compiled, position)
      : operation === "inherit" && hole.fill === Fill.B;
  if (isParentSlot) return `slot of ${slots.name(argument, 0)}`;
  if (!isSlotHole(operation, Fill[hole.fill])) return String(argument);
  const name = slots.name(argument, position);
  return /^(frame|data)\[/.test(name) ? name : `slot of ${name}`;
}

export function placedStencil(compiled: Compiled, slots: Slots, position: number): PlacedStencil {
  const { assembly, code } = compiled;
  const { machine, is64 } = processorOf(compiled);
  const stencil = assembly.stencils[position];
  const offset = code.starts[position];
  const holes = stencil.holes.map((hole): PatchedHole => {
    const kind = RelocationKinds.of(machine, is64).get(hole.type);
    const place = offset + hole.offset;
    const S = symbolValue(hole, position, assembly, code);
    const A = hole.addend;
    // With no PLT, L is S; the static base B(S) is 0; and T is already in the addend.
    const origin = /- (Pa?)$/.exec(kind.calculation)?.[1];
    const from = origin === "Pa" ? place & ~3 : origin ? place : 0;
    return {
      name: hole.piece ? pieceName(hole.piece) : Fill[hole.fill],
      meaning: meaningOf(hole, position, compiled, slots),
      type: kind.name,
      description: kind.description,
      place,
      symbolValue: S,
      addend: A,
      calculation: origin ? `S + A - ${origin}` : "S + A",
      arithmetic: `${S} + ${A < 0 ? `(${A})` : A}${origin ? ` - ${from}` : ""}`,
      value: S + A - from,
      before: stencil.bytes.slice(hole.offset, hole.offset + kind.field.size),
      after: code.bytes.slice(place, place + kind.field.size),
    };
  });
  return { position, name: stencil.name, offset, size: stencil.size, holes };
}
