/** The relocations of MIPS32 and MIPS64. */
import { signExtend } from "../../support/integers.js";
import {
  type Circumstances,
  type Field,
  instruction,
  type RelocationKind,
  type RelocationSet,
} from "./field.js";

export const R_MIPS_HI16 = 5;
export const R_MIPS_LO16 = 6;
export const R_MIPS_GOT16 = 9;
export const R_MIPS_PCHI16 = 64;
export const R_MIPS_PCLO16 = 65;

/** The low bits of an instruction, which count units of 2^shift. */
function immediate(bits: number, shift: number): Field {
  return { size: 4, bits, addend: (place) => signExtend(instruction(place), bits) << shift };
}

/** The symbol `_gp_disp` stands for the distance from a function's start to gp. */
const GP_DISP: Readonly<Record<string, Partial<RelocationKind>>> = {
  R_MIPS_HI16: { calculation: "high(GP + A - P)", description: "High half of the distance to gp" },
  R_MIPS_LO16: { calculation: "GP + A - P + 4", description: "Low half of the distance to gp" },
};

function refine(own: RelocationKind, entry: Circumstances): RelocationKind {
  // In n32, entries at one place form a chain. Only the last writes, so its field is everyone's.
  const kind = { ...own, field: entry.lastOfChain()?.field ?? own.field };
  const { name } = kind;
  if (name in GP_DISP && entry.symbol()?.name === "_gp_disp") return { ...kind, ...GP_DISP[name] };
  const countsFromGp = name === "R_MIPS_GPREL16" || name === "R_MIPS_LITERAL";
  const isLocal = countsFromGp && entry.symbol()?.binding === "STB_LOCAL";
  return isLocal ? { ...kind, calculation: "S + A + GP0 - GP" } : kind;
}

export const MIPS: RelocationSet = {
  refine,
  prefix: "R_MIPS_",
  relative: 3,
  fields: {
    low: immediate(16, 0),
    high: immediate(16, 16),
    b16: immediate(16, 2),
    b18: immediate(18, 3),
    b19: immediate(19, 2),
    b21: immediate(21, 2),
    b26: immediate(26, 2),
    shift5: { size: 4, bits: 5 },
    shift6: { size: 4, bits: 6 },
  },
  lines: () => `0 NONE none; ; Does nothing
    1 16 d16; S + A; Address, in 16 bits
    2 32 d32; S + A; Address, in 32 bits
    3 REL32 word; A - EA + S; Address, adjusted once the file is loaded
    4 26 b26; (S + A) >> 2; Target of a J or JAL, within the same 256 MB
    5 HI16 high; high(S + A); High half of an address
    6 LO16 low; S + A; Low half of an address
    7 GPREL16 low; S + A - GP; Distance from the gp register, in 16 bits
    8 LITERAL low; S + A - GP; Distance from the gp register to a constant
    9 GOT16 low; G; Offset of the GOT entry, or of one for a local symbol's page
    10 PC16 b16; (S + A - P) >> 2; Distance for a branch
    11 CALL16 low; G; Offset of a function's GOT entry
    12 GPREL32 d32; S + A + GP0 - GP; Distance from the gp register, in 32 bits
    16 SHIFT5 shift5; S; A shift count, in 5 bits
    17 SHIFT6 shift6; S; A shift count, in 6 bits
    18 64 d64; S + A; Address, in 64 bits
    19 GOT_DISP low; G; Offset of the GOT entry
    20 GOT_PAGE low; got(high(S + A) << 16) - GP; Offset of the GOT entry for a page
    21 GOT_OFST low; S + A - (high(S + A) << 16); Offset within that page
    22 GOT_HI16 high; high(G); High half of a GOT entry's offset
    23 GOT_LO16 low; G; Low half of a GOT entry's offset
    24 SUB word; S - A; Subtracts, most often to negate the step before
    25 INSERT_A none; ; Inserts an instruction before this one
    26 INSERT_B none; ; Inserts an instruction, and moves the relocations here
    27 DELETE none; ; Deletes this instruction
    28 HIGHER low; (S + A + 0x80008000) >> 32; Bits 47:32 of an address
    29 HIGHEST low; (S + A + 0x800080008000) >> 48; Bits 63:48 of an address
    30 CALL_HI16 high; high(G); High half of the offset of a function's GOT entry
    31 CALL_LO16 low; G; Low half of the offset of a function's GOT entry
    32 SCN_DISP d32; S + A - section(S); Offset in the symbol's section
    33 REL16 d16; S + A; Address, in 16 bits of data
    34 ADD_IMMEDIATE none; ; Obsolete
    35 PJUMP none; ; Obsolete
    36 RELGOT word; S + A - EA; Address in a GOT entry, adjusted at load time
    37 JALR none; ; Marks a call that the linker may make direct
    38 TLS_DTPMOD32 d32; module(S); Number of a thread-local variable's module
    39 TLS_DTPREL32 d32; dtprel(S + A) - 0x8000; Biased offset in the module's thread-local block
    40 TLS_DTPMOD64 d64; module(S); Number of a thread-local variable's module
    41 TLS_DTPREL64 d64; dtprel(S + A) - 0x8000; Biased offset in the module's thread-local block
    42 TLS_GD low; got(tlsgd(S)) - GP; Offset of the argument for __tls_get_addr
    43 TLS_LDM low; got(tlsld(S)) - GP; Offset of that argument for the whole module
    44 TLS_DTPREL_HI16 low; high(dtprel(S + A) - 0x8000); High half of a thread-local offset
    45 TLS_DTPREL_LO16 low; dtprel(S + A) - 0x8000; Low half of a thread-local offset
    46 TLS_GOTTPREL low; got(tprel(S)) - GP; Offset of a GOT entry with a thread offset
    47 TLS_TPREL32 d32; tprel(S + A); Offset from the thread pointer
    48 TLS_TPREL64 d64; tprel(S + A); Offset from the thread pointer
    49 TLS_TPREL_HI16 low; high(tprel(S + A)); High half of an offset from the thread pointer
    50 TLS_TPREL_LO16 low; tprel(S + A); Low half of an offset from the thread pointer
    51 GLOB_DAT slot; S; Address, in a GOT entry
    60 PC21_S2 b21; (S + A - P) >> 2; Distance for a branch, in 21 bits
    61 PC26_S2 b26; (S + A - P) >> 2; Distance for a branch, in 26 bits
    62 PC18_S3 b18; (S + A - (P & ~7)) >> 3; Distance for a load of 8 bytes
    63 PC19_S2 b19; (S + A - P) >> 2; Distance for a load of 4 bytes
    64 PCHI16 high; high(S + A - P); High half of a distance
    65 PCLO16 low; S + A - P; Low half of a distance
    126 COPY none; ; The loader copies the symbol's data here
    127 JUMP_SLOT slot; S; Address of a function, for its PLT stub
    248 PC32 d32; S + A - P; Distance from here, in 32 bits
    249 EH d32; got(S) - GP; Offset of a GOT entry, in an unwinding table`,
};
