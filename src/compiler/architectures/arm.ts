/** What the ARM and Thumb-2 encodings share. Both keep a relocation's addend in the instruction. */
import type { Attributes } from "../../elf/writer/attributes.js";
import { signExtend } from "../../support/integers.js";
import { fitting, insert, type Patch, signed } from "./architecture.js";

/** Where an instruction keeps a number. */
export interface Field {
  read(code: DataView, place: number): number;
  write(code: DataView, place: number, value: number): void;
}

/** `vldr` reaches 1 KiB, and 256 KiB with an `add` before it. See `stencils/ports/arm.h`. */
export const REACHES = [0x400, 0x40000];

/**
 * The build attributes of our code for a processor. They claim nothing about the size of an
 * enum or a `wchar_t`, on which Linux and bare-metal toolchains disagree.
 */
export function attributesFor(processor: Attributes["tags"]): Attributes {
  const tags = {
    ...processor,
    20: 1, // Tag_ABI_FP_denormal: needed
    23: 3, // Tag_ABI_FP_number_model: IEEE 754
    24: 1, // Tag_ABI_align_needed: 8 bytes
    25: 1, // Tag_ABI_align_preserved: 8 bytes
    28: 3, // Tag_ABI_VFP_args: fits both conventions, since the functions take only a pointer
  };
  return { section: ".ARM.attributes", vendor: "aeabi", tags };
}

/** Version 5 of the EABI. An object states its float convention in its attributes, not here. */
export const ELF = { is64: false, machine: 40, flags: 0x5000000 };

/** A distance in a literal pool. */
const relativeWord: Patch = {
  apply: (code, place, value) => insert(code, place, -1, signed(value - place, 32)),
  implicitAddend: (code, place) => code.getInt32(place, true),
};

/** A distance in an instruction, whose field checks the range. */
export function relative({ read, write }: Field): Patch {
  return { apply: (code, place, value) => write(code, place, value - place), implicitAddend: read };
}

/**
 * The patches of `movw` and `movt`, for the two halves of an offset and of a distance. Their types
 * are four in a row: MOVW_ABS_NC, MOVT_ABS, MOVW_PREL_NC and MOVT_PREL.
 */
export function moves(firstType: number, { read, write }: Field): Record<number, Patch> {
  const patch = (part: (value: number, place: number) => number): Patch => ({
    apply: (code, place, value) => write(code, place, part(value, place) & 0xffff),
    implicitAddend: (code, place) => signExtend(read(code, place), 16),
  });
  return {
    [firstType]: patch((value) => value),
    [firstType + 1]: patch((value) => fitting(value, 0, 2 ** 31 - 1) >> 16),
    [firstType + 2]: patch((value, place) => value - place),
    [firstType + 3]: patch((value, place) => signed(value - place, 32) >> 16),
  };
}

/**
 * The patches that reach a slot: a `vldr` or `vstr` alone, or one of those after an `add`.
 *
 * @param byte Which byte of a `vldr` holds its offset, in words.
 * @param writeAdd Puts a multiple of 1 KiB in an `add`.
 */
function slots(byte: number, writeAdd: Field["write"]): Record<"whole" | "high" | "low", Patch> {
  const patch = (apply: Patch["apply"]): Patch => ({ apply, implicitAddend: () => 0 });
  const low = patch((code, place, value) => code.setUint8(place + byte, value >> 2));
  return {
    whole: patch((code, place, value) => low.apply(code, place, fitting(value, 0, REACHES[0] - 1))),
    high: patch((code, place, value) =>
      writeAdd(code, place, fitting(value, 0, REACHES[1] - 1) & ~0x3ff),
    ),
    low,
  };
}

/**
 * The patches that have the same numbers in both encodings. The ABI has the last three for the ARM
 * encoding only, but no linker ever sees them.
 */
export function sharedPatches(...encoding: Parameters<typeof slots>): Record<number, Patch> {
  const { whole, high, low } = slots(...encoding);
  return {
    3: relativeWord, // R_ARM_REL32
    70: high, // R_ARM_ALU_SB_G0_NC
    81: whole, // R_ARM_LDC_SB_G0
    82: low, // R_ARM_LDC_SB_G1
  };
}
