/** The relocations of x86 and x86-64. */
import type { Circumstances, RelocationKind, RelocationSet } from "./field.js";

export const X86_64: RelocationSet = {
  prefix: "R_X86_64_",
  relative: 8,
  lines: () => `0 NONE none; ; Does nothing
    1 64 d64; S + A; Address, in 64 bits
    2 PC32 d32; S + A - P; Distance from here, in 32 bits
    3 GOT32 d32; G + A; Offset of the GOT entry
    4 PLT32 d32; L + A - P; Distance to a function, or to its PLT stub
    5 COPY none; ; The loader copies the symbol's data here
    6 GLOB_DAT word; S; Address, in a GOT entry
    7 JUMP_SLOT word; S; Address of a function, for its PLT stub
    8 RELATIVE word; B + A; Address inside this file, once loaded
    9 GOTPCREL d32; G + GOT + A - P; Distance to the GOT entry
    10 32 d32; S + A; Address, in 32 bits that are zero-extended
    11 32S d32; S + A; Address, in 32 bits that are sign-extended
    12 16 d16; S + A; Address, in 16 bits
    13 PC16 d16; S + A - P; Distance from here, in 16 bits
    14 8 d8; S + A; Address, in 8 bits
    15 PC8 d8; S + A - P; Distance from here, in 8 bits
    16 DTPMOD64 d64; module(S); Number of a thread-local variable's module
    17 DTPOFF64 d64; dtprel(S + A); Offset in the module's thread-local block
    18 TPOFF64 d64; tprel(S + A); Offset from the thread pointer
    19 TLSGD d32; got(tlsgd(S)) + A - P; Distance to the argument for __tls_get_addr
    20 TLSLD d32; got(tlsld(S)) + A - P; Distance to that argument for the whole module
    21 DTPOFF32 d32; dtprel(S + A); Offset in the module's thread-local block
    22 GOTTPOFF d32; got(tprel(S)) + A - P; Distance to a GOT entry with a thread offset
    23 TPOFF32 d32; tprel(S + A); Offset from the thread pointer
    24 PC64 d64; S + A - P; Distance from here, in 64 bits
    25 GOTOFF64 d64; S + A - GOT; Distance from the GOT
    26 GOTPC32 d32; GOT + A - P; Distance to the GOT
    27 GOT64 d64; G + A; Offset of the GOT entry, in 64 bits
    28 GOTPCREL64 d64; G + GOT + A - P; Distance to the GOT entry, in 64 bits
    29 GOTPC64 d64; GOT + A - P; Distance to the GOT, in 64 bits
    30 GOTPLT64 d64; G + A; Offset of a function's GOT entry (obsolete)
    31 PLTOFF64 d64; L + A - GOT; Distance from the GOT to the PLT stub
    32 SIZE32 d32; Z + A; Size of the symbol, in 32 bits
    33 SIZE64 d64; Z + A; Size of the symbol, in 64 bits
    34 GOTPC32_TLSDESC d32; got(tlsdesc(S)) + A - P; Distance to a TLS descriptor
    35 TLSDESC_CALL none; ; Marks the call through a TLS descriptor
    36 TLSDESC pair; tlsdesc(S + A); A TLS descriptor: a function and its argument
    37 IRELATIVE word; indirect(B + A); Address that a resolver function returns
    38 RELATIVE64 d64; B + A; Address inside this file, in 64 bits
    39 PC32_BND d32; S + A - P; Distance for a bounds-checked branch (obsolete)
    40 PLT32_BND d32; L + A - P; Distance for a bounds-checked call (obsolete)
    41 GOTPCRELX d32; G + GOT + A - P; Distance to the GOT entry, which the linker may bypass
    42 REX_GOTPCRELX d32; G + GOT + A - P; Distance to the GOT entry, after a REX prefix
    43 CODE_4_GOTPCRELX d32; G + GOT + A - P; Distance to the GOT entry, after a REX2 prefix
    44 CODE_4_GOTTPOFF d32; got(tprel(S)) + A - P; GOTTPOFF, after a REX2 prefix
    45 CODE_4_GOTPC32_TLSDESC d32; got(tlsdesc(S)) + A - P; GOTPC32_TLSDESC, after a REX2 prefix
    46 CODE_5_GOTPCRELX d32; G + GOT + A - P; GOTPCRELX, 5 bytes into its instruction
    47 CODE_5_GOTTPOFF d32; got(tprel(S)) + A - P; GOTTPOFF, 5 bytes into its instruction
    48 CODE_5_GOTPC32_TLSDESC d32; got(tlsdesc(S)) + A - P; GOTPC32_TLSDESC, 5 bytes into its instruction
    49 CODE_6_GOTPCRELX d32; G + GOT + A - P; GOTPCRELX, after an EVEX prefix
    50 CODE_6_GOTTPOFF d32; got(tprel(S)) + A - P; GOTTPOFF, after an EVEX prefix
    51 CODE_6_GOTPC32_TLSDESC d32; got(tlsdesc(S)) + A - P; GOTPC32_TLSDESC, after an EVEX prefix`,
};

/** With no base register to hold the GOT's address, an instruction needs the entry's whole address. */
function refine(kind: RelocationKind, entry: Circumstances): RelocationKind {
  if (kind.name !== "R_386_GOT32" && kind.name !== "R_386_GOT32X") return kind;
  const modRm = entry.byteBefore() ?? 0;
  if ((modRm & 0xc7) !== 0x05) return kind;
  const description = "Address of the GOT entry, as there is no base register";
  return { ...kind, calculation: "G + GOT + A", description };
}

export const X86: RelocationSet = {
  prefix: "R_386_",
  relative: 8,
  refine,
  fields: {
    /** The addend is in the descriptor's second word, where the argument will be. */
    descriptor: { size: 8, bits: 64, addend: ({ view, at }) => view.getInt32(at + 4, true) },
  },
  lines: () => `0 NONE none; ; Does nothing
    1 32 d32; S + A; Address
    2 PC32 d32; S + A - P; Distance from here
    3 GOT32 d32; G + A; Offset of the GOT entry
    4 PLT32 d32; L + A - P; Distance to a function, or to its PLT stub
    5 COPY none; ; The loader copies the symbol's data here
    6 GLOB_DAT slot; S; Address, in a GOT entry
    7 JUMP_SLOT slot; S; Address of a function, for its PLT stub
    8 RELATIVE d32; B + A; Address inside this file, once loaded
    9 GOTOFF d32; S + A - GOT; Distance from the GOT
    10 GOTPC d32; GOT + A - P; Distance to the GOT
    11 32PLT d32; L + A; Address of the PLT stub
    14 TLS_TPOFF d32; tprel(S + A); Offset from the thread pointer
    15 TLS_IE d32; got(tprel(S)) + A; Address of a GOT entry with a thread offset
    16 TLS_GOTIE d32; got(tprel(S)) + A - GOT; Offset of a GOT entry with a thread offset
    17 TLS_LE d32; tprel(S + A); Offset from the thread pointer
    18 TLS_GD d32; got(tlsgd(S)) + A - GOT; Offset of the argument for ___tls_get_addr
    19 TLS_LDM d32; got(tlsld(S)) + A - GOT; Offset of that argument for the whole module
    20 16 d16; S + A; Address, in 16 bits
    21 PC16 d16; S + A - P; Distance from here, in 16 bits
    22 8 d8; S + A; Address, in 8 bits
    23 PC8 d8; S + A - P; Distance from here, in 8 bits
    24 TLS_GD_32 d32; got(tlsgd(S)) + A - GOT; TLS_GD, in Sun's code sequence
    25 TLS_GD_PUSH none; ; Marks the push in that sequence
    26 TLS_GD_CALL none; ; Marks the call in that sequence
    27 TLS_GD_POP none; ; Marks the pop in that sequence
    28 TLS_LDM_32 d32; got(tlsld(S)) + A - GOT; TLS_LDM, in Sun's code sequence
    29 TLS_LDM_PUSH none; ; Marks the push in that sequence
    30 TLS_LDM_CALL none; ; Marks the call in that sequence
    31 TLS_LDM_POP none; ; Marks the pop in that sequence
    32 TLS_LDO_32 d32; dtprel(S + A); Offset in the module's thread-local block
    33 TLS_IE_32 d32; got(-tprel(S)) + A - GOT; Offset of a GOT entry with a negated thread offset
    34 TLS_LE_32 d32; A - tprel(S); Negated offset from the thread pointer
    35 TLS_DTPMOD32 slot; module(S); Number of a thread-local variable's module
    36 TLS_DTPOFF32 d32; dtprel(S + A); Offset in the module's thread-local block
    37 TLS_TPOFF32 d32; A - tprel(S); Negated offset from the thread pointer
    38 SIZE32 d32; Z + A; Size of the symbol
    39 TLS_GOTDESC d32; got(tlsdesc(S)) + A - GOT; Offset of a TLS descriptor
    40 TLS_DESC_CALL none; ; Marks the call through a TLS descriptor
    41 TLS_DESC descriptor; tlsdesc(S + A); A TLS descriptor: a function and its argument
    42 IRELATIVE d32; indirect(B + A); Address that a resolver function returns
    43 GOT32X d32; G + A; Offset of the GOT entry, which the linker may bypass`,
};
