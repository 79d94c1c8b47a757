/** 64-bit ARM, with NEON for arrays. */
import {
  type Architecture,
  type Family,
  fitting,
  insert,
  type Patch,
  registersFrom,
  signed,
} from "./architecture.js";

const JUMP26 = 282;

/** A distance in instructions, in a field of `bits` bits that starts at bit `shift`. */
const relative = (bits: number, shift: number): Patch => ({
  apply: (code, place, value) =>
    insert(code, place, (2 ** bits - 1) << shift, (signed(value - place, bits + 2) >> 2) << shift),
});

const adr: Patch = {
  apply(code, place, value) {
    const distance = signed(value - place, 21);
    insert(code, place, 0x60ffffe0, ((distance & 3) << 29) | (((distance >> 2) & 0x7ffff) << 5));
  },
};

/** The 16 bits of a `movz` or a `movk`. */
const move = (part: (value: number, place: number) => number): Patch => ({
  apply: (code, place, value) => insert(code, place, 0x1fffe0, part(value, place) << 5),
});

/** A linker would keep the low 12 bits of the offset. The field counts slots, so it holds more. */
const slot = (bytes: number): Patch => ({
  apply: (code, place, value) =>
    insert(code, place, 0x3ffc00, (fitting(value, 0, 0xfff * bytes) / bytes) << 10),
});

function family(name: string, vectorBytes?: number): Family {
  return {
    name,
    precisions: ["f64", "f32"],
    vectorBytes,
    threeOperands: true,
    memoryOperands: false,
    // The registers from 8 to 15 belong to the caller.
    spares: registersFrom(16, 16),
    fused: true,
    flags: [
      "--target=aarch64-unknown-linux-gnu",
      // Helpers find their constants by distance, not by page, so code can be loaded anywhere.
      "-mcmodel=tiny",
      // macOS reserves this register.
      "-ffixed-x18",
    ],
  };
}

export const aarch64: Architecture = {
  name: "aarch64",
  instructionSets: [
    { name: "neon", scalar: family("scalar"), packed: family("neon-packed", 16), fused: true },
  ],
  patches: {
    263: move((value) => fitting(value, 0, 0xffff)), // R_AARCH64_MOVW_UABS_G0
    264: move((value) => value), // R_AARCH64_MOVW_UABS_G0_NC
    265: move((value) => fitting(value, 0, 2 ** 31 - 1) >> 16), // R_AARCH64_MOVW_UABS_G1
    273: relative(19, 5), // R_AARCH64_LD_PREL_LO19
    274: adr, // R_AARCH64_ADR_PREL_LO21
    [JUMP26]: relative(26, 0), // R_AARCH64_JUMP26
    283: relative(26, 0), // R_AARCH64_CALL26
    285: slot(4), // R_AARCH64_LDST32_ABS_LO12_NC
    286: slot(8), // R_AARCH64_LDST64_ABS_LO12_NC
    288: move((value, place) => value - place), // R_AARCH64_MOVW_PREL_G0_NC
    289: move((value, place) => signed(value - place, 32) >> 16), // R_AARCH64_MOVW_PREL_G1
    299: slot(16), // R_AARCH64_LDST128_ABS_LO12_NC
  },
  closingJump: (code, offset, type) =>
    type === JUMP26 && offset + 4 === code.length ? offset : undefined,
  reaches: (slotBytes) => [0x1000 * slotBytes],
  jumpReach: 2 ** 27,
  elf: { is64: true, machine: 183, flags: 0 },
  mappingSymbol: "$x",
};
