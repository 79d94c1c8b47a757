/** What an instruction of an object refers to, which only its relocation says. */
import { EM_AARCH64, EM_RISCV, EM_X86_64 } from "../constants/header.js";
import type { ElfRelocation } from "../relocation.js";
import type { ElfSection } from "../section.js";
import type { Step } from "./blocks.js";
import { endOf, type ElfInstruction } from "./instruction.js";

/** For each instruction, the first relocation that writes to some of its bytes. */
export function holesIn(
  instructions: readonly ElfInstruction[],
  relocations: readonly ElfRelocation[],
): (ElfRelocation | undefined)[] {
  const writing = relocations.filter(({ size }) => size > 0);
  let next = 0;
  return instructions.map((instruction) => {
    while (
      next < writing.length &&
      writing[next].offset + BigInt(writing[next].size) <= instruction.address
    )
      next++;
    const hole = writing.at(next);
    return hole && hole.offset < endOf(instruction) ? hole : undefined;
  });
}

/** The place that a relocation makes an instruction refer to, if that is in this object. */
export function placeOf(
  hole: ElfRelocation,
  { instruction, set, flow }: Step,
): { section: ElfSection; offset: bigint } | undefined {
  const { symbol, addend, calculation, file } = hole;
  const section = symbol?.section;
  if (
    !section ||
    addend === undefined ||
    !/\b[SL] \+ A\b/.test(calculation) ||
    /got\(/.test(calculation)
  )
    return undefined;
  const offset = symbol.start + addend;
  if (!/\bP\b/.test(calculation)) return { section, offset };
  // The addend of a distance also makes up for where the processor counts from.
  const { machine } = file.reader;
  if (flow || machine === EM_X86_64)
    return { section, offset: offset + set.branchOrigin(instruction, hole.offset) };
  return machine === EM_AARCH64 || machine === EM_RISCV ? { section, offset } : undefined;
}
