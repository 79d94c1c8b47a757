/** The types and flags of sections, and what the usual names are for. */
import { Names, PROCESSOR, SYSTEM } from "./names.js";

export const SHT_DYNAMIC = 6;
export const SHT_NOTE = 7;
export const SHT_GROUP = 17;
export const SHT_SYMTAB_SHNDX = 18;
export const SHT_CREL = 0x40000014;
export const SHT_ANDROID_REL = 0x60000001;
export const SHT_ANDROID_RELA = 0x60000002;
export const SHT_ANDROID_RELR = 0x6fffff00;
export const SHT_GNU_VERDEF = 0x6ffffffd;
export const SHT_GNU_VERNEED = 0x6ffffffe;
export const SHT_GNU_VERSYM = 0x6fffffff;
/** SHT_ARM_ATTRIBUTES and SHT_RISCV_ATTRIBUTES. */
export const SHT_ATTRIBUTES = 0x70000003;
export const SHF_STRINGS = 0x20;
export const SHF_COMPRESSED = 0x800;

export const SECTION_TYPES = new Names(
  "SHT_",
  `0 NULL Unused entry
  1 PROGBITS Code or data of the program
  2 SYMTAB Symbols for the linker
  3 STRTAB Names, each ending in a zero byte
  4 RELA Relocations that carry their addends
  5 HASH Hash table for finding symbols
  6 DYNAMIC Instructions for the dynamic loader
  7 NOTE Notes for other tools
  8 NOBITS Zeros that take no room in the file
  9 REL Relocations with addends in place
  10 SHLIB Reserved, with no meaning
  11 DYNSYM Symbols for the dynamic loader
  14 INIT_ARRAY Functions to call at start-up
  15 FINI_ARRAY Functions to call at exit
  16 PREINIT_ARRAY Functions to call before all others
  17 GROUP Sections kept or dropped together
  18 SYMTAB_SHNDX Symbols' section numbers beyond 16 bits
  19 RELR Relative relocations, packed as bitmaps
  0x40000014 CREL Relocations in a compact encoding
  0x60000001 ANDROID_REL Android's packed relocations
  0x60000002 ANDROID_RELA Android's packed relocations with addends
  0x6fff4c00 LLVM_ODRTAB Checks for the one-definition rule
  0x6fff4c01 LLVM_LINKER_OPTIONS Options for the linker
  0x6fff4c03 LLVM_ADDRSIG Symbols whose addresses matter
  0x6fff4c04 LLVM_DEPENDENT_LIBRARIES Libraries to link with
  0x6fff4c09 LLVM_CALL_GRAPH_PROFILE How often functions call each other
  0x6fff4c0a LLVM_BB_ADDR_MAP Addresses of basic blocks
  0x6fff4c0c LLVM_LTO Bitcode for link-time optimization
  0x6fffff00 ANDROID_RELR Relative relocations, packed as bitmaps
  0x6ffffff4 GNU_SFRAME Compact tables for stack traces
  0x6ffffff5 GNU_ATTRIBUTES What the code assumes of its target
  0x6ffffff6 GNU_HASH Hash table with a Bloom filter
  0x6ffffff7 GNU_LIBLIST Libraries as they were at prelinking
  0x6ffffff8 CHECKSUM Checksum of the contents
  0x6ffffffd GNU_verdef Symbol versions defined here
  0x6ffffffe GNU_verneed Symbol versions needed from others
  0x6fffffff GNU_versym The version of each dynamic symbol
  62:0x70000001 X86_64_UNWIND Tables for unwinding the stack
  40:0x70000001 ARM_EXIDX Index for unwinding the stack
  40:0x70000002 ARM_PREEMPTMAP Symbols that another library may replace
  40:0x70000003 ARM_ATTRIBUTES What the code assumes of its target
  183:0x70000003 AARCH64_ATTRIBUTES What the code assumes of its target
  243:0x70000003 RISCV_ATTRIBUTES What the code assumes of its target
  8:0x70000006 MIPS_REGINFO Registers in use, and the value of gp
  8:0x7000000d MIPS_OPTIONS Registers in use, and other settings
  8:0x7000001e MIPS_DWARF Information for debuggers
  8:0x7000002a MIPS_ABIFLAGS Instruction set and float convention`,
  [
    [0x60000000, 0x6fffffff, SYSTEM],
    [0x70000000, 0x7fffffff, PROCESSOR],
    [0x80000000, 0xffffffff, "application-specific"],
  ],
);

export const SECTION_FLAGS = new Names(
  "SHF_",
  `0x1 WRITE The program can write to it
  0x2 ALLOC It is in memory when the program runs
  0x4 EXECINSTR It holds instructions
  0x10 MERGE Equal entries may be merged
  0x20 STRINGS It holds strings that end in zero
  0x40 INFO_LINK sh_info is the index of a section
  0x80 LINK_ORDER It keeps the order of the section in sh_link
  0x100 OS_NONCONFORMING Linking it needs rules of the operating system
  0x200 GROUP It belongs to a section group
  0x400 TLS Each thread has its own copy
  0x800 COMPRESSED Its contents are compressed
  0x200000 GNU_RETAIN The linker keeps it even if it is unused
  0x80000000 EXCLUDE The linker leaves it out
  62:0x10000000 X86_64_LARGE It may lie more than 2 GB away
  40:0x20000000 ARM_PURECODE It holds instructions and no data
  8:0x8000000 MIPS_NOSTRIP It must not be stripped
  8:0x10000000 MIPS_GPREL It is addressed from the gp register`,
  [
    [0x00100000, 0x0ff00000, SYSTEM],
    [0x10000000, 0xf0000000, PROCESSOR],
  ],
);

/** SHT_PROGBITS says little, so the conventional names say the rest. */
const PURPOSES: readonly (readonly [name: RegExp, purpose: string])[] = [
  [/^\.text(\.|$)/, "Machine code"],
  [/^\.s?rodata(\.|$)/, "Constants"],
  [/^\.data\.rel\.ro(\.|$)/, "Constants that need relocating"],
  [/^\.s?data(\.|$)/, "Variables with initial values"],
  [/^\.tdata(\.|$)/, "Initial values of thread-local variables"],
  [/^\.got(\.|$)/, "Addresses that the loader fills in"],
  [/^\.i?plt(\.|$)/, "Stubs that call other libraries"],
  [/^\.init$/, "Code that runs at start-up"],
  [/^\.fini$/, "Code that runs at exit"],
  [/^\.interp$/, "Path of the dynamic loader"],
  [/^\.eh_frame/, "Tables for unwinding the stack"],
  [/^\.gcc_except_table/, "Where exceptions are caught"],
  [/^\.z?debug_/, "Information for debuggers"],
  [/^\.gnu_debug(alt)?link$/, "Name of a separate debug file"],
  [/^\.comment$/, "The tools that made the file"],
  [/^\.note\.GNU-stack$/, "Says whether the stack is executable"],
];

export function purposeOf(name: string): string | undefined {
  return PURPOSES.find(([pattern]) => pattern.test(name))?.[1];
}
