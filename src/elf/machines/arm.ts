/** The relocations of 32-bit ARM and Thumb. */
import { signExtend } from "../../support/integers.js";
import {
  type Circumstances,
  type Field,
  instruction,
  type Place,
  type RelocationKind,
  type RelocationSet,
} from "./field.js";

function halves({ view, at, littleEndianCode }: Place): [first: number, second: number] {
  return [view.getUint16(at, littleEndianCode), view.getUint16(at + 2, littleEndianCode)];
}

function short(place: Place): number {
  return place.view.getUint16(place.at, place.littleEndianCode);
}

/** Loads and stores keep a magnitude, and in bit 23 whether to add it. */
function directed(size: number, magnitude: (word: number) => number): Field {
  const addend = (place: Place): number => {
    const word = instruction(place);
    return word & 0x800000 ? magnitude(word) : -magnitude(word);
  };
  return { size: 4, bits: size, addend };
}

function thumbImmediate(first: number, second: number): number {
  return ((first & 0x400) << 1) | ((second & 0x7000) >> 4) | (second & 0xff);
}

function thumbBranch(place: Place): number {
  const [first, second] = halves(place);
  const sign = (first >> 10) & 1;
  const i1 = ~((second >> 13) ^ sign) & 1;
  const i2 = ~((second >> 11) ^ sign) & 1;
  const low = ((first & 0x3ff) << 12) | ((second & 0x7ff) << 1);
  return signExtend((sign << 24) | (i1 << 23) | (i2 << 22) | low, 25);
}

function thumbConditional(place: Place): number {
  const [first, second] = halves(place);
  const high = ((first & 0x400) << 10) | ((second & 0x800) << 8) | ((second & 0x2000) << 5);
  return signExtend(high | ((first & 0x3f) << 12) | ((second & 0x7ff) << 1), 21);
}

function thumbMove(place: Place): number {
  const [first, second] = halves(place);
  return signExtend(((first & 0xf) << 12) | thumbImmediate(first, second), 16);
}

function thumbAddress(place: Place): number {
  const [first, second] = halves(place);
  return first & 0xf0 ? -thumbImmediate(first, second) : thumbImmediate(first, second);
}

function thumbLoad(place: Place): number {
  const [first, second] = halves(place);
  return first & 0x80 ? second & 0xfff : -(second & 0xfff);
}

function branch(place: Place): number {
  const word = instruction(place);
  const halfword = word >>> 28 === 0xf ? (word >> 23) & 2 : 0; // BLX can reach Thumb code.
  return signExtend(word << 2, 26) + halfword;
}

function move(place: Place): number {
  const word = instruction(place);
  return signExtend(((word >> 4) & 0xf000) | (word & 0xfff), 16);
}

/** ADD or SUB of eight bits, rotated. */
function arithmetic(place: Place): number {
  const word = instruction(place);
  const rotation = (word >> 7) & 30;
  const value = (((word & 0xff) >>> rotation) | ((word & 0xff) << (32 - rotation))) >>> 0;
  return word & 0x400000 ? -value : value;
}

const FIELDS: Record<string, Field> = {
  branch: { size: 4, bits: 24, addend: branch },
  move: { size: 4, bits: 16, addend: move },
  alu: { size: 4, bits: 12, addend: arithmetic },
  ldr: directed(12, (word) => word & 0xfff),
  ldrs: directed(8, (word) => ((word >> 4) & 0xf0) | (word & 0xf)),
  ldc: directed(8, (word) => (word & 0xff) << 2),
  d31: { size: 4, bits: 31, addend: (p) => signExtend(p.view.getInt32(p.at, p.littleEndian), 31) },
  tbranch: { size: 4, bits: 24, addend: thumbBranch },
  tconditional: { size: 4, bits: 20, addend: thumbConditional },
  tmove: { size: 4, bits: 16, addend: thumbMove },
  tadr: { size: 4, bits: 12, addend: thumbAddress },
  tldr: { size: 4, bits: 12, addend: thumbLoad },
  t11: { size: 2, bits: 11, addend: (place) => signExtend(short(place) << 1, 12) },
  t8: { size: 2, bits: 8, addend: (place) => signExtend(short(place) << 1, 9) },
  t5: { size: 2, bits: 5, addend: (place) => (short(place) & 0x7c0) >> 4 },
  tbyte: { size: 2, bits: 8, addend: (place) => short(place) & 0xff },
  tpc8: { size: 2, bits: 8, addend: (place) => ((((short(place) & 0xff) << 2) + 4) & 0x3ff) - 4 },
  tcbz: {
    size: 2,
    bits: 6,
    addend: (p) => (((((short(p) & 0x200) >> 3) | ((short(p) & 0xf8) >> 2)) + 4) & 0x7f) - 4,
  },
  tbf12: { size: 4, bits: 12 },
  tbf16: { size: 4, bits: 16 },
  tbf18: { size: 4, bits: 18 },
};

/** An offset too long for one instruction is split into groups of bits, G0 to G2. */
function groupLines(first: number, base: "PC" | "SB"): string {
  const origin = base === "PC" ? "P" : "B(S)";
  const loads = ["LDR", "LDRS", "LDC"].flatMap((kind) => [0, 1, 2].map((g) => `${kind}_G${g}`));
  return ["ALU_G0_NC", "ALU_G0", "ALU_G1_NC", "ALU_G1", "ALU_G2", ...loads]
    .filter((name) => base === "SB" || name !== "LDR_G0")
    .map((name, i) => {
      const [kind, group] = name.split("_");
      const calculation = `${kind === "ALU" ? "((S + A) | T)" : "S + A"} - ${origin}`;
      const user = kind === "ALU" ? "an ADD or SUB" : "a load or store";
      const from = base === "PC" ? "here" : "the static base";
      const description = `Part ${group[1]} of a distance from ${from}, in ${user}`;
      const fullName = name.replace("_", `_${base}_`);
      return `${first + i} ${fullName} ${kind.toLowerCase()}; ${calculation}; ${description}`;
    })
    .join("\n");
}

/** The constant of an ADD.W or SUB.W: a byte, repeated in a pattern or rotated. */
function thumbArithmetic(place: Place): number {
  const [first, second] = halves(place);
  const bits = thumbImmediate(first, second);
  const pattern = [1, 0x00010001, 0x01000100, 0x01010101][bits >> 8];
  const value = pattern
    ? (bits & 0xff) * pattern
    : (0x80 | (bits & 0x7f)) * 2 ** (32 - (bits >> 7));
  return first & 0x80 ? -value : value;
}

function thumbFloatLoad(place: Place): number {
  const [first, second] = halves(place);
  return (first & 0x80 ? 4 : -4) * (second & 0xff);
}

/**
 * The psABI has offsets from the static base for ARM code only. The compiler's Thumb stencils
 * borrow these types, and their addends lie where the Thumb instruction has its constant.
 */
function refine(kind: RelocationKind, entry: Circumstances): RelocationKind {
  const user = /^R_ARM_(ALU|LDC)_SB_/.exec(kind.name)?.[1];
  if (!user || !entry.isInThumbCode()) return kind;
  return {
    ...kind,
    description: `${kind.description} (an ARM type, borrowed for Thumb code)`,
    field: { ...kind.field, addend: user === "ALU" ? thumbArithmetic : thumbFloatLoad },
  };
}

export const ARM: RelocationSet = {
  refine,
  prefix: "R_ARM_",
  relative: 23,
  fields: FIELDS,
  lines: () => `0 NONE none; ; Only records a dependency
    1 PC24 branch; ((S + A) | T) - P; Distance for a branch (obsolete)
    2 ABS32 d32; (S + A) | T; Address
    3 REL32 d32; ((S + A) | T) - P; Distance from here
    4 LDR_PC_G0 ldr; S + A - P; Distance for a load or store
    5 ABS16 d16; S + A; Address, in 16 bits
    6 ABS12 ldr; S + A; Offset of a load or store, in 12 bits
    7 THM_ABS5 t5; S + A; Offset of a short Thumb load or store, in words
    8 ABS8 d8; S + A; Address, in 8 bits
    9 SBREL32 d32; ((S + A) | T) - B(S); Distance from the static base
    10 THM_CALL tbranch; ((S + A) | T) - P; Distance for a Thumb BL or BLX
    11 THM_PC8 tpc8; S + A - Pa; Distance for a short Thumb load or ADR
    12 BREL_ADJ d32; ΔB(S) + A; How far the symbol's segment has moved
    13 TLS_DESC pair; tlsdesc(S + A); A TLS descriptor: a function and its argument
    14 THM_SWI8 none; ; Obsolete
    15 XPC25 branch; ((S + A) | T) - P; Distance for a BLX (obsolete)
    16 THM_XPC22 tbranch; ((S + A) | T) - P; Distance for a Thumb BLX (obsolete)
    17 TLS_DTPMOD32 slot; module(S); Number of a thread-local variable's module
    18 TLS_DTPOFF32 d32; dtprel(S + A); Offset in the module's thread-local block
    19 TLS_TPOFF32 d32; tprel(S + A); Offset from the thread pointer
    20 COPY none; ; The loader copies the symbol's data here
    21 GLOB_DAT slot; (S + A) | T; Address, in a GOT entry
    22 JUMP_SLOT slot; (S + A) | T; Address of a function, for its PLT stub
    23 RELATIVE d32; B(S) + A; Address inside this file, once loaded
    24 GOTOFF32 d32; ((S + A) | T) - GOT; Distance from the GOT
    25 BASE_PREL d32; B(S) + A - P; Distance to the symbol's segment
    26 GOT_BREL d32; got(S) + A - GOT; Offset of the GOT entry
    27 PLT32 branch; ((S + A) | T) - P; Distance to a PLT stub (obsolete)
    28 CALL branch; ((S + A) | T) - P; Distance for a BL or BLX
    29 JUMP24 branch; ((S + A) | T) - P; Distance for a B, or a conditional BL
    30 THM_JUMP24 tbranch; ((S + A) | T) - P; Distance for a Thumb B.W
    31 BASE_ABS d32; B(S) + A; Address of the symbol's segment
    32 ALU_PCREL_7_0 alu; S + A - P; Bits 7:0 of a distance (obsolete)
    33 ALU_PCREL_15_8 alu; S + A - P; Bits 15:8 of a distance (obsolete)
    34 ALU_PCREL_23_15 alu; S + A - P; Bits 23:16 of a distance (obsolete)
    35 LDR_SBREL_11_0_NC ldr; S + A - B(S); Bits 11:0 of a distance from the static base
    36 ALU_SBREL_19_12_NC alu; S + A - B(S); Bits 19:12 of a distance from the static base
    37 ALU_SBREL_27_20_CK alu; S + A - B(S); Bits 27:20 of a distance from the static base
    38 TARGET1 d32; (S + A) | T; Address, or on some platforms a distance
    39 SBREL31 d31; ((S + A) | T) - B(S); Distance from the static base, in 31 bits
    40 V4BX none; ; Marks a BX, which ARMv4 lacks
    41 TARGET2 d32; ; Refers to an exception's type, as the platform defines
    42 PREL31 d31; ((S + A) | T) - P; Distance in 31 bits, for unwinding tables
    43 MOVW_ABS_NC move; (S + A) | T; Low half of an address, in a MOVW
    44 MOVT_ABS move; S + A; High half of an address, in a MOVT
    45 MOVW_PREL_NC move; ((S + A) | T) - P; Low half of a distance, in a MOVW
    46 MOVT_PREL move; S + A - P; High half of a distance, in a MOVT
    47 THM_MOVW_ABS_NC tmove; (S + A) | T; Low half of an address, in a Thumb MOVW
    48 THM_MOVT_ABS tmove; S + A; High half of an address, in a Thumb MOVT
    49 THM_MOVW_PREL_NC tmove; ((S + A) | T) - P; Low half of a distance, in a Thumb MOVW
    50 THM_MOVT_PREL tmove; S + A - P; High half of a distance, in a Thumb MOVT
    51 THM_JUMP19 tconditional; ((S + A) | T) - P; Distance for a conditional Thumb B.W
    52 THM_JUMP6 tcbz; S + A - P; Distance for a CBZ or CBNZ
    53 THM_ALU_PREL_11_0 tadr; ((S + A) | T) - Pa; Distance for a Thumb ADR.W
    54 THM_PC12 tldr; S + A - Pa; Distance for a Thumb LDR.W
    55 ABS32_NOI d32; S + A; Address, without the Thumb bit
    56 REL32_NOI d32; S + A - P; Distance, without the Thumb bit
    ${groupLines(57, "PC")}
    ${groupLines(70, "SB")}
    84 MOVW_BREL_NC move; ((S + A) | T) - B(S); Low half of a distance from the static base
    85 MOVT_BREL move; S + A - B(S); High half of a distance from the static base
    86 MOVW_BREL move; ((S + A) | T) - B(S); Distance from the static base, in 16 bits
    87 THM_MOVW_BREL_NC tmove; ((S + A) | T) - B(S); MOVW_BREL_NC, in Thumb code
    88 THM_MOVT_BREL tmove; S + A - B(S); MOVT_BREL, in Thumb code
    89 THM_MOVW_BREL tmove; ((S + A) | T) - B(S); MOVW_BREL, in Thumb code
    90 TLS_GOTDESC d32; got(tlsdesc(S)) + A - P; Distance to a TLS descriptor
    91 TLS_CALL none; ; Marks the call through a TLS descriptor
    92 TLS_DESCSEQ none; ; Marks an instruction that uses a TLS descriptor
    93 THM_TLS_CALL none; ; Marks the Thumb call through a TLS descriptor
    94 PLT32_ABS d32; L + A; Address of the PLT stub
    95 GOT_ABS d32; got(S) + A; Address of the GOT entry
    96 GOT_PREL d32; got(S) + A - P; Distance to the GOT entry
    97 GOT_BREL12 ldr; got(S) + A - GOT; Offset of the GOT entry, in a load
    98 GOTOFF12 ldr; S + A - GOT; Distance from the GOT, in a load
    99 GOTRELAX none; ; Reserved for optimizing uses of the GOT
    100 GNU_VTENTRY none; ; Marks the use of a virtual function
    101 GNU_VTINHERIT none; ; Links a virtual table to its parent's
    102 THM_JUMP11 t11; S + A - P; Distance for a short Thumb B
    103 THM_JUMP8 t8; S + A - P; Distance for a short conditional Thumb B
    104 TLS_GD32 d32; got(tlsgd(S)) + A - P; Distance to the argument for __tls_get_addr
    105 TLS_LDM32 d32; got(tlsld(S)) + A - P; Distance to that argument for the whole module
    106 TLS_LDO32 d32; dtprel(S + A); Offset in the module's thread-local block
    107 TLS_IE32 d32; got(tprel(S)) + A - P; Distance to a GOT entry with a thread offset
    108 TLS_LE32 d32; tprel(S + A); Offset from the thread pointer
    109 TLS_LDO12 ldr; dtprel(S + A); Offset in the module's thread-local block, in a load
    110 TLS_LE12 ldr; tprel(S + A); Offset from the thread pointer, in a load
    111 TLS_IE12GP ldr; got(tprel(S)) + A - GOT; Offset of a GOT entry with a thread offset
    128 ME_TOO none; ; Obsolete
    129 THM_TLS_DESCSEQ16 none; ; Marks a short Thumb instruction that uses a TLS descriptor
    130 THM_TLS_DESCSEQ32 none; ; Marks a long Thumb instruction that uses a TLS descriptor
    131 THM_GOT_BREL12 tldr; got(S) + A - GOT; Offset of the GOT entry, in a Thumb load
    132 THM_ALU_ABS_G0_NC tbyte; (S + A) | T; Bits 7:0 of an address, in a MOVS or ADDS
    133 THM_ALU_ABS_G1_NC tbyte; S + A; Bits 15:8 of an address, in a MOVS or ADDS
    134 THM_ALU_ABS_G2_NC tbyte; S + A; Bits 23:16 of an address, in a MOVS or ADDS
    135 THM_ALU_ABS_G3 tbyte; S + A; Bits 31:24 of an address, in a MOVS or ADDS
    136 THM_BF16 tbf16; ((S + A) | T) - P; Distance for a BF
    137 THM_BF12 tbf12; ((S + A) | T) - P; Distance for a BFCSEL
    138 THM_BF18 tbf18; ((S + A) | T) - P; Distance for a BFL
    160 IRELATIVE d32; indirect(B(S) + A); Address that a resolver function returns`,
};
