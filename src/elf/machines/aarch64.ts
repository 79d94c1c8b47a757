/** The relocations of AArch64. */
import type { RelocationSet } from "./field.js";

/** A value is built 16 bits at a time, G0 to G3. A name that ends in NC has no overflow check. */
function moves(first: number, stem: string, groups: string, formula: string, what: string): string {
  const line = (group: string, i: number): string => {
    const low = 16 * Number(group[1]);
    return `${first + i} ${stem}_${group} i16; ${formula}; Bits ${low + 15}:${low} of ${what}`;
  };
  return groups.split(" ").map(line).join("\n");
}

/** The low bits of a thread-local offset, checked and not, for accesses of each of these widths. */
function accesses(first: number, model: "LD" | "LE", widths: number[]): string {
  const kind = model === "LD" ? "DTPREL" : "TPREL";
  const names = widths.flatMap((bits) =>
    ["", "_NC"].map((check) => ({ bits, name: `TLS${model}_LDST${bits}_${kind}_LO12${check}` })),
  );
  return names
    .map(({ bits, name }, i) => {
      const description = `Low bits of a thread-local offset, for an access of ${bits} bits`;
      return `${first + i} ${name} i12; ${kind.toLowerCase()}(S + A); ${description}`;
    })
    .join("\n");
}

const RISING = "G0 G0_NC G1 G1_NC G2 G2_NC G3";
const FALLING = "G2 G1 G1_NC G0 G0_NC";
const LOW = "G1 G0_NC";

export const AARCH64: RelocationSet = {
  prefix: "R_AARCH64_",
  relative: 1027,
  fields: {
    i12: { size: 4, bits: 12 },
    i14: { size: 4, bits: 14 },
    i16: { size: 4, bits: 16 },
    i19: { size: 4, bits: 19 },
    i21: { size: 4, bits: 21 },
    i26: { size: 4, bits: 26 },
  },
  lines: () => `0 NONE none; ; Does nothing
    257 ABS64 d64; S + A; Address, in 64 bits
    258 ABS32 d32; S + A; Address, in 32 bits
    259 ABS16 d16; S + A; Address, in 16 bits
    260 PREL64 d64; S + A - P; Distance from here, in 64 bits
    261 PREL32 d32; S + A - P; Distance from here, in 32 bits
    262 PREL16 d16; S + A - P; Distance from here, in 16 bits
    ${moves(263, "MOVW_UABS", RISING, "S + A", "an address")}
    ${moves(270, "MOVW_SABS", "G0 G1 G2", "S + A", "a signed value")}
    273 LD_PREL_LO19 i19; S + A - P; Distance for a literal load, in words
    274 ADR_PREL_LO21 i21; S + A - P; Distance for an ADR
    275 ADR_PREL_PG_HI21 i21; Page(S + A) - Page(P); Distance in 4 KB pages, for an ADRP
    276 ADR_PREL_PG_HI21_NC i21; Page(S + A) - Page(P); Distance in 4 KB pages, unchecked
    277 ADD_ABS_LO12_NC i12; S + A; Bits 11:0 of an address, in an ADD
    278 LDST8_ABS_LO12_NC i12; S + A; Bits 11:0 of an address, for a 1-byte access
    279 TSTBR14 i14; S + A - P; Distance for a TBZ or TBNZ, in words
    280 CONDBR19 i19; S + A - P; Distance for a conditional branch, in words
    282 JUMP26 i26; S + A - P; Distance for a B, in words
    283 CALL26 i26; S + A - P; Distance for a BL, in words
    284 LDST16_ABS_LO12_NC i12; S + A; Bits 11:1 of an address, for a 2-byte access
    285 LDST32_ABS_LO12_NC i12; S + A; Bits 11:2 of an address, for a 4-byte access
    286 LDST64_ABS_LO12_NC i12; S + A; Bits 11:3 of an address, for an 8-byte access
    ${moves(287, "MOVW_PREL", RISING, "S + A - P", "a distance")}
    299 LDST128_ABS_LO12_NC i12; S + A; Bits 11:4 of an address, for a 16-byte access
    ${moves(300, "MOVW_GOTOFF", RISING, "got(S + A) - GOT", "a GOT entry's offset")}
    307 GOTREL64 d64; S + A - GOT; Distance from the GOT, in 64 bits
    308 GOTREL32 d32; S + A - GOT; Distance from the GOT, in 32 bits
    309 GOT_LD_PREL19 i19; got(S + A) - P; Distance to the GOT entry, for a literal load
    310 LD64_GOTOFF_LO15 i12; got(S + A) - GOT; Offset of the GOT entry, in a load
    311 ADR_GOT_PAGE i21; Page(got(S + A)) - Page(P); Distance to the GOT entry's page
    312 LD64_GOT_LO12_NC i12; got(S + A); Bits 11:3 of the GOT entry's address
    313 LD64_GOTPAGE_LO15 i12; got(S + A) - Page(GOT); The GOT entry, from the GOT's page
    314 PLT32 d32; S + A - P; Distance to a function, or to its PLT stub
    315 GOTPCREL32 d32; got(S) + A - P; Distance to the GOT entry
    512 TLSGD_ADR_PREL21 i21; got(tlsgd(S + A)) - P; Distance to the argument for __tls_get_addr
    513 TLSGD_ADR_PAGE21 i21; Page(got(tlsgd(S + A))) - Page(P); Distance to that argument's page
    514 TLSGD_ADD_LO12_NC i12; got(tlsgd(S + A)); Bits 11:0 of that argument's address
    ${moves(515, "TLSGD_MOVW", LOW, "got(tlsgd(S + A)) - GOT", "that argument's offset")}
    517 TLSLD_ADR_PREL21 i21; got(tlsld(S)) - P; Distance to the module's TLS argument
    518 TLSLD_ADR_PAGE21 i21; Page(got(tlsld(S))) - Page(P); Distance to that argument's page
    519 TLSLD_ADD_LO12_NC i12; got(tlsld(S)); Bits 11:0 of that argument's address
    ${moves(520, "TLSLD_MOVW", LOW, "got(tlsld(S)) - GOT", "that argument's offset")}
    522 TLSLD_LD_PREL19 i19; got(tlsld(S)) - P; Distance to that argument, for a literal load
    ${moves(523, "TLSLD_MOVW_DTPREL", FALLING, "dtprel(S + A)", "a thread-local offset")}
    528 TLSLD_ADD_DTPREL_HI12 i12; dtprel(S + A); Bits 23:12 of a thread-local offset
    529 TLSLD_ADD_DTPREL_LO12 i12; dtprel(S + A); A thread-local offset, in 12 bits
    530 TLSLD_ADD_DTPREL_LO12_NC i12; dtprel(S + A); Bits 11:0 of a thread-local offset
    ${accesses(531, "LD", [8, 16, 32, 64])}
    ${moves(539, "TLSIE_MOVW_GOTTPREL", LOW, "got(tprel(S + A)) - GOT", "a GOT entry's offset")}
    541 TLSIE_ADR_GOTTPREL_PAGE21 i21; Page(got(tprel(S + A))) - Page(P); Page of a thread offset
    542 TLSIE_LD64_GOTTPREL_LO12_NC i12; got(tprel(S + A)); Bits 11:3 of a thread offset's address
    543 TLSIE_LD_GOTTPREL_PREL19 i19; got(tprel(S + A)) - P; Distance to a thread offset
    ${moves(544, "TLSLE_MOVW_TPREL", FALLING, "tprel(S + A)", "an offset from the thread pointer")}
    549 TLSLE_ADD_TPREL_HI12 i12; tprel(S + A); Bits 23:12 of an offset from the thread pointer
    550 TLSLE_ADD_TPREL_LO12 i12; tprel(S + A); Offset from the thread pointer, in 12 bits
    551 TLSLE_ADD_TPREL_LO12_NC i12; tprel(S + A); Bits 11:0 of an offset from the thread pointer
    ${accesses(552, "LE", [8, 16, 32, 64])}
    560 TLSDESC_LD_PREL19 i19; got(tlsdesc(S + A)) - P; Distance to a TLS descriptor, for a load
    561 TLSDESC_ADR_PREL21 i21; got(tlsdesc(S + A)) - P; Distance to a TLS descriptor, for an ADR
    562 TLSDESC_ADR_PAGE21 i21; Page(got(tlsdesc(S + A))) - Page(P); Page of a TLS descriptor
    563 TLSDESC_LD64_LO12 i12; got(tlsdesc(S + A)); Bits 11:3 of a TLS descriptor's address
    564 TLSDESC_ADD_LO12 i12; got(tlsdesc(S + A)); Bits 11:0 of a TLS descriptor's address
    ${moves(565, "TLSDESC_OFF", LOW, "got(tlsdesc(S + A)) - GOT", "a TLS descriptor's offset")}
    567 TLSDESC_LDR none; ; Marks the load from a TLS descriptor
    568 TLSDESC_ADD none; ; Marks the addition that finds a TLS descriptor
    569 TLSDESC_CALL none; ; Marks the call through a TLS descriptor
    ${accesses(570, "LE", [128])}
    ${accesses(572, "LD", [128])}
    580 AUTH_ABS64 d64; sign(S + A); Address, with an authentication code
    1024 COPY none; ; The loader copies the symbol's data here
    1025 GLOB_DAT slot; S + A; Address, in a GOT entry
    1026 JUMP_SLOT slot; S + A; Address of a function, for its PLT stub
    1027 RELATIVE d64; B + A; Address inside this file, once loaded
    1028 TLS_DTPMOD64 slot; module(S); Number of a thread-local variable's module
    1029 TLS_DTPREL64 d64; dtprel(S + A); Offset in the module's thread-local block
    1030 TLS_TPREL64 d64; tprel(S + A); Offset from the thread pointer
    1031 TLSDESC pair; tlsdesc(S + A); A TLS descriptor: a function and its argument
    1032 IRELATIVE d64; indirect(B + A); Address that a resolver function returns
    1041 AUTH_RELATIVE d64; sign(B + A); Address inside this file, with an authentication code`,
};
