/** x86-64, with the System V calling convention. */
import {
  type Architecture,
  type Family,
  fitting,
  type Patch,
  registersFrom,
} from "./architecture.js";

const JUMP_OPCODE = 0xe9;
const INT_MAX = 2 ** 31 - 1;

const absolute: Patch = {
  apply: (code, place, value) => code.setInt32(place, fitting(value, 0, INT_MAX), true),
};
const relative: Patch = {
  apply: (code, place, value) =>
    code.setInt32(place, fitting(value - place, -INT_MAX, INT_MAX), true),
};

/** AVX2 needs register 8 for the mask of `neg` and `abs`. Each spare adds to the objects. */
function sparesOf(vectorBytes: number | undefined): number[] {
  return vectorBytes === 32 ? registersFrom(9, 7) : registersFrom(8, vectorBytes === 64 ? 16 : 8);
}

function family(name: string, flags: string[], vectorBytes?: number): Family {
  const avx = flags.length > 0;
  return {
    name,
    precisions: ["f64", "f32"],
    vectorBytes,
    threeOperands: avx,
    memoryOperands: true,
    spares: avx ? sparesOf(vectorBytes) : undefined,
    fused: avx,
    flags: ["--target=x86_64-unknown-linux-gnu", ...flags],
  };
}

const avx = family("avx", ["-mavx"]);
const packedAvx2 = family("avx2-packed", ["-mavx2", "-mfma"], 32);
const packedSse2 = family("sse2-packed", [], 16);

export const x86_64: Architecture = {
  name: "x86_64",
  instructionSets: [
    { name: "sse2", scalar: family("sse2", []), packed: packedSse2, fused: false },
    { name: "avx", scalar: avx, packed: packedSse2, fused: false },
    {
      name: "avx2",
      scalar: avx,
      packed: packedAvx2,
      fused: true,
    },
    {
      name: "avx512",
      scalar: avx,
      packed: family("avx512-packed", ["-mavx512f", "-mavx512dq", "-mavx512vl", "-mfma"], 64),
      narrow: packedAvx2,
      fused: true,
    },
  ],
  patches: {
    2: relative, // R_X86_64_PC32
    4: relative, // R_X86_64_PLT32
    10: absolute, // R_X86_64_32
    11: absolute, // R_X86_64_32S
  },
  closingJump: (code, offset) =>
    offset + 4 === code.length && code[offset - 1] === JUMP_OPCODE ? offset - 1 : undefined,
  elf: { is64: true, machine: 62, flags: 0 },
  hiddenStack: { call: 8, redZone: 128 },
};
