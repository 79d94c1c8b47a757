/**
 * Cortex-M4F and M7, in the Thumb-2 encoding. A long instruction is two halfwords, so in a
 * little-endian word its first half is the low one.
 */
import { signExtend } from "../../support/integers.js";
import {
  type Architecture,
  fitting,
  insert,
  type InstructionSet,
  type Patch,
  signed,
} from "./architecture.js";
import type { Precision } from "../../graph/interpreter.js";
import { attributesFor, ELF, type Field, moves, REACHES, relative, sharedPatches } from "./arm.js";

const JUMP24 = 30;
/** The bits that turn `addw` into `subw`. */
const SUB = 0xa0;

/** The distance is S:I1:I2:imm10:imm11:0, and the instruction holds J = I xor not S for each I. */
const branch = relative({
  read(code, place) {
    const word = code.getInt32(place, true);
    const sign = (word >> 10) & 1;
    const i1 = ((word >> 29) ^ ~sign) & 1;
    const i2 = ((word >> 27) ^ ~sign) & 1;
    const low = ((word & 0x3ff) << 12) | ((word >> 15) & 0xffe);
    return signExtend((sign << 24) | (i1 << 23) | (i2 << 22) | low, 25);
  },
  write(code, place, distance) {
    const sign = signed(distance, 25) >>> 31;
    const j1 = ((distance >> 23) ^ ~sign) & 1;
    const j2 = ((distance >> 22) ^ ~sign) & 1;
    const low = ((distance >> 12) & 0x3ff) | ((distance & 0xffe) << 15);
    insert(code, place, 0x2fff07ff, (sign << 10) | (j1 << 29) | (j2 << 27) | low);
  },
});

/** i:imm3:imm8 */
const immediate12: Field = {
  read(code, place) {
    const word = code.getInt32(place, true);
    return ((word & 0x400) << 1) | ((word >> 20) & 0x700) | ((word >> 16) & 0xff);
  },
  write: (code, place, value) =>
    insert(
      code,
      place,
      0x70ff0400,
      ((value & 0x800) >> 1) | ((value & 0x700) << 20) | ((value & 0xff) << 16),
    ),
};

/** imm4:i:imm3:imm8 */
const immediate16: Field = {
  read: (code, place) => ((code.getUint8(place) & 0xf) << 12) | immediate12.read(code, place),
  write(code, place, value) {
    insert(code, place, 0xf, value >> 12);
    immediate12.write(code, place, value);
  },
};

/** `adr` counts from `pc` rounded down to a word. */
const adr: Patch = {
  implicitAddend: (code, place) =>
    (code.getUint8(place) & SUB ? -1 : 1) * immediate12.read(code, place),
  apply(code, place, value) {
    const distance = fitting(value - (place & ~3), -0xfff, 0xfff);
    insert(code, place, SUB, distance < 0 ? SUB : 0);
    immediate12.write(code, place, Math.abs(distance));
  },
};

/** The constant of an `add.w` is a one and seven more bits, rotated right. */
function writeConstant(code: DataView, place: number, value: number): void {
  const rotation = Math.clz32(value) + 8;
  const bits = (rotation << 7) | ((value >> (32 - rotation)) & 0x7f);
  immediate12.write(code, place, value === 0 ? 0 : bits);
}

const shared = sharedPatches(2, writeConstant);

function core(name: string, cpu: string, fpu: string, hasDouble: boolean): InstructionSet {
  const precisions: Precision[] = hasDouble ? ["f64", "f32"] : ["f32"];
  const attributes = attributesFor({
    6: 13, // Tag_CPU_arch: v7E-M
    7: 0x4d, // Tag_CPU_arch_profile: microcontroller
    9: 2, // Tag_THUMB_ISA_use: Thumb-2
    10: hasDouble ? 8 : 6, // Tag_FP_arch: FPv5-D16 or VFPv4-D16
    27: hasDouble ? 0 : 1, // Tag_ABI_HardFP_use: all that the unit has, or single precision only
  });
  const scalar = {
    name,
    precisions,
    threeOperands: true,
    memoryOperands: false,
    fused: true,
    flags: ["--target=thumbv7em-none-eabihf", `-mcpu=${cpu}`, `-mfpu=${fpu}`],
    // A literal pool must lie on a word boundary, and a stencil may be copied to any halfword.
    inlineFlags: ["-mexecute-only"],
  };
  return { name, scalar, fused: true, attributes };
}

export const thumbv7em: Architecture = {
  name: "thumbv7em",
  instructionSets: [
    core("m4f", "cortex-m4", "fpv4-sp-d16", false),
    core("m7", "cortex-m7", "fpv5-d16", true),
  ],
  patches: {
    ...shared,
    10: branch, // R_ARM_THM_CALL
    [JUMP24]: branch, // R_ARM_THM_JUMP24
    ...moves(47, immediate16), // From R_ARM_THM_MOVW_ABS_NC
    53: adr, // R_ARM_THM_ALU_PREL_11_0
  },
  closingJump: (code, offset, type) =>
    type === JUMP24 && offset + 4 === code.length ? offset : undefined,
  reaches: () => REACHES,
  jumpReach: 2 ** 24,
  codeTag: 1,
  elf: ELF,
  isBareMetal: true,
  mappingSymbol: "$t",
};
