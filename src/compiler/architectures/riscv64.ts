/** 64-bit RISC-V: RV64GC, with floats passed in registers. */
import { type Architecture, type Family, fitting, insert, type Patch } from "./architecture.js";

const CALL_PLT = 19;
/** A call or a jump is an `auipc` and a `jalr`. */
const CALL_BYTES = 8;
const LIMIT = 2 ** 31 - 0x800;

/** The low 12 bits have a sign, so the high 20 are rounded to make up for it. */
const high: Patch = {
  apply: (code, place, value) =>
    insert(code, place, 0xfffff000, fitting(value, -LIMIT, LIMIT - 1) + 0x800),
};
const low: Patch = {
  apply: (code, place, value) => insert(code, place, 0xfff00000, value << 20),
};
const lowInStore: Patch = {
  apply: (code, place, value) =>
    insert(code, place, 0xfe000f80, ((value >> 5) << 25) | ((value & 0x1f) << 7)),
};

const relative = ({ apply }: Patch): Patch => ({
  apply: (code, place, value) => apply(code, place, value - place),
});

const call = relative({
  apply(code, place, distance) {
    high.apply(code, place, distance);
    low.apply(code, place + 4, distance);
  },
});

const scalar: Family = {
  name: "rv64gc",
  precisions: ["f64", "f32"],
  threeOperands: true,
  memoryOperands: false,
  fused: true,
  flags: [
    ...["--target=riscv64-unknown-linux-gnu", "-march=rv64gc", "-mabi=lp64d"],
    // Finds constants by distance, and not by address.
    "-mcmodel=medany",
    // Otherwise even a branch within a stencil is left for the linker to fill in.
    "-mno-relax",
  ],
};

const attributes = {
  section: ".riscv.attributes",
  vendor: "riscv",
  tags: {
    4: 16, // Tag_RISCV_stack_align
    5: "rv64i2p1_m2p0_a2p1_f2p2_d2p2_c2p0_zicsr2p0", // Tag_RISCV_arch
  },
};

export const riscv64: Architecture = {
  name: "riscv64",
  instructionSets: [{ name: "rv64gc", scalar, fused: true, attributes }],
  patches: {
    [CALL_PLT]: call, // R_RISCV_CALL_PLT
    23: relative(high), // R_RISCV_PCREL_HI20
    24: { ...relative(low), completesAnother: true }, // R_RISCV_PCREL_LO12_I
    26: high, // R_RISCV_HI20
    27: low, // R_RISCV_LO12_I
    28: lowInStore, // R_RISCV_LO12_S
  },
  closingJump: (code, offset, type) =>
    type === CALL_PLT && offset + CALL_BYTES === code.length ? offset : undefined,
  reaches: () => [0x800],
  // EF_RISCV_RVC and EF_RISCV_FLOAT_ABI_DOUBLE
  elf: { is64: true, machine: 243, flags: 0x5 },
  mappingSymbol: "$x",
};
