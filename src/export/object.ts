/** Wraps an exported program in an ELF object. It is position-independent, so it has no relocation. */
import type { Assembly } from "../compiler/assembly.js";
import type { Compiled } from "../compiler/compile.js";
import { DATA_ALIGNMENT } from "../compiler/data-layout.js";
import type { MachineCode } from "../compiler/emit.js";
import type { Piece } from "../compiler/piece.js";
import { attributesSection } from "../elf/writer/attributes.js";
import { CODE_FLAGS, type NewSection, type NewSymbol, writeObject } from "../elf/writer/object.js";
import { exportedCode } from "./functions.js";
import { checkedInitName, EXPORT_VERSION, type Structure } from "./structure.js";

type Range = readonly [start: number, end: number];

/**
 * Says that the code needs no executable stack. GNU ld warns if some objects of a link have this
 * and others do not. Compilers for Linux write it, and GCC for bare metal does not.
 */
const STACK_NOTE: NewSection = { name: ".note.GNU-stack", bytes: new Uint8Array(0) };

export function objectOf(structure: Structure, compiled: Compiled): Uint8Array {
  const { prefix } = structure;
  const { architecture, instructionSet } = compiled.options;
  const { code, init, step } = exportedCode(structure, compiled);
  const [valuesStart, initStart, stepStart] = [1, init, step].map((label) => code.starts[label]);
  // A section of its own lets the linker drop a program that nothing calls.
  const section: NewSection = {
    name: `.text.${prefix}`,
    bytes: code.bytes,
    flags: CODE_FLAGS,
    alignment: DATA_ALIGNMENT,
  };

  const symbol = (
    name: string,
    type: NewSymbol["type"],
    [start, end]: Range,
    global = false,
  ): NewSymbol => {
    const tag = type === "function" ? (architecture.codeTag ?? 0) : 0;
    return { name, section, type, value: start + tag, size: end - start, global };
  };
  const values: Range = [valuesStart, initStart];
  const symbols = [
    symbol(`${prefix}_program`, "function", [0, compiled.code.bytes.length]),
    symbol(`${prefix}_initial_values`, "object", values),
    symbol(`${prefix}_init`, "function", [initStart, stepStart], true),
    symbol(checkedInitName(structure), "function", [initStart, stepStart], true),
    symbol(`${prefix}_step`, "function", [stepStart, code.bytes.length], true),
  ];
  const { mappingSymbol } = architecture;
  if (mappingSymbol) {
    const data = [
      ...dataRanges(compiled.assembly, compiled.code),
      [compiled.code.bytes.length, initStart] as const,
    ];
    const marks = merged(data).flatMap(([start, end]) => [
      symbol("$d", "none", [start, start]),
      symbol(mappingSymbol, "none", [end, end]),
    ]);
    symbols.push(symbol(mappingSymbol, "none", [0, 0]));
    for (const mark of marks) symbols.push(mark);
  }

  const comment = `patchlab export format ${EXPORT_VERSION}\0`;
  const sections = [
    section,
    ...(instructionSet.attributes ? [attributesSection(instructionSet.attributes)] : []),
    { name: ".comment", bytes: new TextEncoder().encode(comment) },
    ...(architecture.isBareMetal ? [] : [STACK_NOTE]),
  ];
  return writeObject({ ...architecture.elf, sections, symbols });
}

/** The literal pools and tables among the instructions, in order. */
function dataRanges({ stencils }: Assembly, { starts, pieces }: MachineCode): Range[] {
  const known = new Map<Piece, Range[]>();
  const rangesOf = (piece: Piece, at: number): Range[] => {
    if (!known.has(piece)) known.set(piece, piece.origin.dataRangesOf(piece));
    return known.get(piece)!.map(([start, end]) => [at + start, at + end]);
  };
  return [
    ...stencils.flatMap((stencil, i) => rangesOf(stencil, starts[i])),
    ...[...pieces].flatMap(([piece, start]) => rangesOf(piece, start)),
  ];
}

/** Joins ranges that touch, and drops those that are empty. */
function merged(ranges: readonly Range[]): Range[] {
  const result: [number, number][] = [];
  for (const [start, end] of ranges) {
    const last = result.at(-1);
    if (last?.[1] === start) last[1] = end;
    else if (start < end) result.push([start, end]);
  }
  return result;
}
