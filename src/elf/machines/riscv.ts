/** The relocations of RISC-V, in 32 and 64 bits. */
import type { RelocationSet } from "./field.js";

export const RISCV: RelocationSet = {
  prefix: "R_RISCV_",
  relative: 3,
  fields: {
    i12: { size: 4, bits: 12 },
    i20: { size: 4, bits: 20 },
    call: { size: 8, bits: 32 },
    c6: { size: 2, bits: 6 },
    c8: { size: 2, bits: 8 },
    c11: { size: 2, bits: 11 },
    d6: { size: 1, bits: 6 },
    /** It goes on for as long as the top bit of a byte is set. */
    uleb: { size: 1, bits: 7 },
  },
  lines: () => `0 NONE none; ; Does nothing
    1 32 d32; S + A; Address, in 32 bits
    2 64 d64; S + A; Address, in 64 bits
    3 RELATIVE word; B + A; Address inside this file, once loaded
    4 COPY none; ; The loader copies the symbol's data here
    5 JUMP_SLOT slot; S; Address of a function, for its PLT stub
    6 TLS_DTPMOD32 d32; module(S); Number of a thread-local variable's module
    7 TLS_DTPMOD64 d64; module(S); Number of a thread-local variable's module
    8 TLS_DTPREL32 d32; dtprel(S + A) - 0x800; Biased offset in the module's thread-local block
    9 TLS_DTPREL64 d64; dtprel(S + A) - 0x800; Biased offset in the module's thread-local block
    10 TLS_TPREL32 d32; tprel(S + A); Offset from the thread pointer
    11 TLS_TPREL64 d64; tprel(S + A); Offset from the thread pointer
    12 TLSDESC pair; tlsdesc(S + A); A TLS descriptor: a function and its argument
    16 BRANCH i12; S + A - P; Distance for a conditional branch
    17 JAL i20; S + A - P; Distance for a JAL
    18 CALL call; S + A - P; Distance for an AUIPC and JALR (obsolete)
    19 CALL_PLT call; S + A - P; Distance for an AUIPC and JALR
    20 GOT_HI20 i20; G + GOT + A - P; High 20 bits of the distance to the GOT entry
    21 TLS_GOT_HI20 i20; got(tprel(S)) + A - P; High 20 bits of the distance to a thread offset
    22 TLS_GD_HI20 i20; got(tlsgd(S)) + A - P; High 20 bits of the distance to a TLS argument
    23 PCREL_HI20 i20; S + A - P; High 20 bits of a distance, rounded, in an AUIPC
    24 PCREL_LO12_I i12; S - P; Low 12 bits for the AUIPC at the symbol, in a load or ADDI
    25 PCREL_LO12_S i12; S - P; Low 12 bits for the AUIPC at the symbol, in a store
    26 HI20 i20; S + A; High 20 bits of an address, rounded, in a LUI
    27 LO12_I i12; S + A; Low 12 bits of an address, in a load or ADDI
    28 LO12_S i12; S + A; Low 12 bits of an address, in a store
    29 TPREL_HI20 i20; tprel(S + A); High 20 bits of an offset from the thread pointer
    30 TPREL_LO12_I i12; tprel(S + A); Low 12 bits of that offset, in a load or ADDI
    31 TPREL_LO12_S i12; tprel(S + A); Low 12 bits of that offset, in a store
    32 TPREL_ADD none; ; Marks the addition of the thread pointer
    33 ADD8 d8; V + S + A; Adds an address to 8 bits
    34 ADD16 d16; V + S + A; Adds an address to 16 bits
    35 ADD32 d32; V + S + A; Adds an address to 32 bits
    36 ADD64 d64; V + S + A; Adds an address to 64 bits
    37 SUB8 d8; V - S - A; Subtracts an address from 8 bits
    38 SUB16 d16; V - S - A; Subtracts an address from 16 bits
    39 SUB32 d32; V - S - A; Subtracts an address from 32 bits
    40 SUB64 d64; V - S - A; Subtracts an address from 64 bits
    41 GOT32_PCREL d32; G + GOT + A - P; Distance to the GOT entry
    43 ALIGN none; ; Marks padding that the linker trims to keep alignment
    44 RVC_BRANCH c8; S + A - P; Distance for a compressed branch
    45 RVC_JUMP c11; S + A - P; Distance for a compressed jump
    46 RVC_LUI c6; S + A; High bits of an address, in a compressed LUI (obsolete)
    47 GPREL_I i12; S + A - GP; Distance from the gp register, in a load (obsolete)
    48 GPREL_S i12; S + A - GP; Distance from the gp register, in a store (obsolete)
    49 TPREL_I i12; tprel(S + A); Offset from the thread pointer, in a load (obsolete)
    50 TPREL_S i12; tprel(S + A); Offset from the thread pointer, in a store (obsolete)
    51 RELAX none; ; Lets the linker shorten these instructions
    52 SUB6 d6; V - S - A; Subtracts an address from 6 bits
    53 SET6 d6; S + A; Sets 6 bits to an address
    54 SET8 d8; S + A; Sets 8 bits to an address
    55 SET16 d16; S + A; Sets 16 bits to an address
    56 SET32 d32; S + A; Sets 32 bits to an address
    57 32_PCREL d32; S + A - P; Distance from here, in 32 bits
    58 IRELATIVE word; indirect(B + A); Address that a resolver function returns
    59 PLT32 d32; S + A - P; Distance to a function, or to its PLT stub
    60 SET_ULEB128 uleb; S + A; Sets a number of variable length to an address
    61 SUB_ULEB128 uleb; V - S - A; Subtracts an address from a number of variable length
    62 TLSDESC_HI20 i20; got(tlsdesc(S)) + A - P; High 20 bits of the distance to a TLS descriptor
    63 TLSDESC_LOAD_LO12 i12; S - P; Low 12 bits for the AUIPC at the symbol, in a load
    64 TLSDESC_ADD_LO12 i12; S - P; Low 12 bits for the AUIPC at the symbol, in an ADDI
    65 TLSDESC_CALL none; ; Marks the call through a TLS descriptor`,
};
