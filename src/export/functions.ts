/** Puts an init and a step function, made of stencils like all else, behind a program's code. */
import { Assembly } from "../compiler/assembly.js";
import type { Compiled } from "../compiler/compile.js";
import { WORD_BYTES, writeScalar } from "../compiler/data-layout.js";
import { emit, type MachineCode } from "../compiler/emit.js";
import { Code, MEMORY } from "../compiler/instructions.js";
import { Piece } from "../compiler/piece.js";
import { StencilLibrary } from "../compiler/stencil-library.js";
import type { FloatArray, Node } from "../graph/node.js";
import { arrayTypeOf } from "../runtime/array-store.js";
import { alignUp } from "../support/integers.js";
import { elementsOf, fieldOf, type GroupName, type Structure } from "./structure.js";

/** Enough for the start of a function on any architecture. */
const FUNCTION_ALIGNMENT = 16;

/** The program is at byte 0. Then come the initial values, the tables, the init function and the step function. */
export interface ExportedCode {
  readonly code: MachineCode;
  /** The positions in the assembly at which the two functions start. */
  readonly init: number;
  readonly step: number;
}

export function exportedCode(structure: Structure, compiled: Compiled): ExportedCode {
  const { arrayOffsets, size } = structure;
  const { architecture, instructionSet, precision } = compiled.options;
  const library = StencilLibrary.of(architecture, instructionSet.scalar, precision);
  const assembly = new Assembly();
  const addBytes = (bytes: Uint8Array): number => {
    const padded = new Uint8Array(alignUp(bytes.length, FUNCTION_ALIGNMENT));
    padded.set(bytes);
    assembly.add(new Piece("bytes", padded, library.object));
    return assembly.label - 1;
  };
  const program = addBytes(compiled.code.bytes);
  // Scratch space and outputs start as zeros, which take no room in the object.
  const [data, members] = [compiled.data, initialMembers(structure)].map(withoutTrailingZeros);
  const [dataLabel, membersLabel] = [data, members].map(addBytes);
  const tableLabels = compiled.arrays.map(({ node }) => {
    if (fieldOf(structure, node)) return undefined;
    const numbers = arrayTypeOf(precision).from(node.variable!.initial as FloatArray);
    return addBytes(new Uint8Array(numbers.buffer));
  });

  const init = assembly.label;
  const initialize = library.named("initialize");
  assembly.add(initialize, 0, data.length, arrayOffsets, dataLabel);
  assembly.add(initialize, arrayOffsets, members.length, size - arrayOffsets, membersLabel);
  assembly.add(library.named("finish"));

  const step = assembly.label;
  // Pointers are set at every step, so that a structure can be copied or moved.
  compiled.arrays.forEach(({ pointer }, i) => {
    if (tableLabels[i]) assembly.add(library.named("refer"), pointer, 0, 0, tableLabels[i]);
    else assembly.add(library.named("point"), pointer, arrayOffsets + i * WORD_BYTES);
  });
  const copy = (node: Node, to: number, from: number, ofBool: string): void => {
    if (node.kind !== "float")
      return assembly.add(library.named(node.kind === "int" ? "copy_int" : ofBool), to, from);
    assembly.add(library.variant(Code.load, 0, MEMORY, 0, 0), from);
    assembly.add(library.variant(Code.store, MEMORY, 0, 0, 0), to);
  };
  forEachScalar(structure, ["inputs", "state"], (node, slot, offset) =>
    copy(node, slot, offset, "import_bool"),
  );
  assembly.add(library.named("invoke"), 0, 0, 0, program);
  forEachScalar(structure, ["state", "outputs"], (node, slot, offset) =>
    copy(node, offset, slot, "export_bool"),
  );
  assembly.add(library.named("finish"));
  return { code: emit(assembly), init, step };
}

/** Visits each element that has both a slot in the data area and a place in one of the groups. */
function forEachScalar(
  structure: Structure,
  names: readonly GroupName[],
  visit: (node: Node, slot: number, offset: number) => void,
): void {
  for (const { group, node, offset } of elementsOf(structure)) {
    if (names.includes(group)) visit(node, structure.layout.slots.get(node)!, offset);
  }
}

/** The first bytes of the structure from `arrayOffsets` on. */
function initialMembers(structure: Structure): Uint8Array {
  const { layout, arrayOffsets, groups, size } = structure;
  const end = groups.find(({ name }) => name === "outputs")?.offset ?? size;
  const view = new DataView(new ArrayBuffer(end - arrayOffsets));
  const fields = groups.flatMap((group) => group.fields);
  layout.arrays.forEach(({ node }, i) => {
    view.setInt32(i * WORD_BYTES, fieldOf(structure, node)?.field.offset ?? 0, true);
  });
  for (const { initial = [], kind, offset, elementSize } of fields) {
    for (let i = 0; i < initial.length; i++) {
      const at = offset - arrayOffsets + i * elementSize;
      if (kind === "float") writeScalar(view, at, initial[i], kind, layout.options.precision);
      else if (kind === "int") view.setInt32(at, initial[i], true);
      else view.setUint8(at, initial[i]);
    }
  }
  return new Uint8Array(view.buffer);
}

function withoutTrailingZeros(bytes: Uint8Array): Uint8Array {
  return bytes.subarray(0, bytes.findLastIndex((byte) => byte !== 0) + 1);
}
