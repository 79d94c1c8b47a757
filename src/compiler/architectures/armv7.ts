/** 32-bit ARM with hard floats, in the ARM encoding. Its NEON flushes subnormals, so it is not used. */
import { signExtend } from "../../support/integers.js";
import { type Architecture, type Family, fitting, insert, signed } from "./architecture.js";
import { attributesFor, ELF, type Field, moves, REACHES, relative, sharedPatches } from "./arm.js";

const JUMP24 = 29;
/** The last byte of a `b` that has no condition. */
const ALWAYS_BRANCH = 0xea;
const ADD = 1 << 23;
const SUB = 1 << 22;

const branch = relative({
  read: (code, place) => signExtend(code.getInt32(place, true) << 2, 26),
  write: (code, place, distance) => insert(code, place, 0xffffff, signed(distance, 26) >> 2),
});

/** `adr` is an `add` to `pc` or a `sub` from it. */
const adr = relative({
  read: (code, place) => (code.getInt32(place, true) & SUB ? -1 : 1) * code.getUint8(place),
  write(code, place, distance) {
    const size = Math.abs(fitting(distance, -0xff, 0xff));
    insert(code, place, ADD | SUB | 0xfff, (distance < 0 ? SUB : ADD) | size);
  },
});

const immediate16: Field = {
  read(code, place) {
    const instruction = code.getInt32(place, true);
    return ((instruction >> 4) & 0xf000) | (instruction & 0xfff);
  },
  write: (code, place, value) =>
    insert(code, place, 0xf0fff, ((value & 0xf000) << 4) | (value & 0xfff)),
};

/** Rotating eight bits right by twice 11 shifts them left by 10. */
const shared = sharedPatches(0, (code, place, value) =>
  insert(code, place, 0xfff, (11 << 8) | (value >> 10)),
);

const scalar: Family = {
  name: "vfpv3",
  precisions: ["f64", "f32"],
  threeOperands: true,
  memoryOperands: false,
  fused: false,
  flags: ["--target=armv7a-unknown-linux-gnueabihf", "-marm", "-mfpu=vfpv3-d16"],
};

const attributes = attributesFor({
  6: 10, // Tag_CPU_arch: v7
  7: 0x41, // Tag_CPU_arch_profile: application
  8: 1, // Tag_ARM_ISA_use: yes
  10: 4, // Tag_FP_arch: VFPv3-D16
});

export const armv7: Architecture = {
  name: "armv7",
  instructionSets: [{ name: "vfpv3", scalar, fused: false, attributes }],
  patches: {
    ...shared,
    28: branch, // R_ARM_CALL
    [JUMP24]: branch, // R_ARM_JUMP24
    ...moves(43, immediate16), // From R_ARM_MOVW_ABS_NC
    58: adr, // R_ARM_ALU_PC_G0
  },
  closingJump: (code, offset, type) =>
    type === JUMP24 && offset + 4 === code.length && code[offset + 3] === ALWAYS_BRANCH
      ? offset
      : undefined,
  reaches: () => REACHES,
  jumpReach: 2 ** 25,
  elf: ELF,
  mappingSymbol: "$a",
};
