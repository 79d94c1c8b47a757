/** The tags of the dynamic section, and the flags that two of them hold. */
import { Names, PROCESSOR, SYSTEM } from "./names.js";

export const DYNAMIC_TAGS = new Names(
  "DT_",
  `0 NULL End of the entries
  1 NEEDED A library to load first
  2 PLTRELSZ Size of the PLT's relocations
  3 PLTGOT Address of the PLT's part of the GOT
  4 HASH Address of the symbol hash table
  5 STRTAB Address of the names
  6 SYMTAB Address of the symbols
  7 RELA Address of the relocations with addends
  8 RELASZ Size of the relocations with addends
  9 RELAENT Size of one relocation with an addend
  10 STRSZ Size of the names
  11 SYMENT Size of one symbol
  12 INIT Address of a function to call at start-up
  13 FINI Address of a function to call at exit
  14 SONAME The name that this library is known by
  15 RPATH Folders to search before LD_LIBRARY_PATH
  16 SYMBOLIC Look for symbols in this library first
  17 REL Address of the relocations without addends
  18 RELSZ Size of the relocations without addends
  19 RELENT Size of one relocation without an addend
  20 PLTREL Whether the PLT uses REL or RELA
  21 DEBUG The loader leaves a pointer here for debuggers
  22 TEXTREL Relocations change read-only memory
  23 JMPREL Address of the PLT's relocations
  24 BIND_NOW Resolve every symbol at load time
  25 INIT_ARRAY Address of the start-up functions
  26 FINI_ARRAY Address of the exit functions
  27 INIT_ARRAYSZ Size of the list of start-up functions
  28 FINI_ARRAYSZ Size of the list of exit functions
  29 RUNPATH Folders to search after LD_LIBRARY_PATH
  30 FLAGS Options for the loader
  32 PREINIT_ARRAY Address of the earliest start-up functions
  33 PREINIT_ARRAYSZ Size of the list of earliest start-up functions
  34 SYMTAB_SHNDX Address of the symbols' extended section numbers
  35 RELRSZ Size of the packed relative relocations
  36 RELR Address of the packed relative relocations
  37 RELRENT Size of one word of packed relocations
  0x40000026 CREL Address of the relocations in a compact encoding
  0x6000000f ANDROID_REL Address of Android's packed relocations
  0x60000010 ANDROID_RELSZ Size of Android's packed relocations
  0x60000011 ANDROID_RELA Address of Android's packed relocations with addends
  0x60000012 ANDROID_RELASZ Size of Android's packed relocations with addends
  0x6fffe000 ANDROID_RELR Address of the packed relative relocations
  0x6fffe001 ANDROID_RELRSZ Size of the packed relative relocations
  0x6fffe003 ANDROID_RELRENT Size of one word of packed relocations
  0x6ffffdf5 GNU_PRELINKED When the file was prelinked
  0x6ffffdf8 CHECKSUM Checksum of the contents
  0x6ffffef5 GNU_HASH Address of the GNU hash table
  0x6ffffef6 TLSDESC_PLT Address of the stub that resolves TLS descriptors
  0x6ffffef7 TLSDESC_GOT Address of the GOT entry for that stub
  0x6ffffefa CONFIG A configuration file for the loader
  0x6ffffefb DEPAUDIT A library that audits the dependencies
  0x6ffffefc AUDIT A library that audits the loading
  0x6ffffff0 VERSYM Address of the symbols' versions
  0x6ffffff9 RELACOUNT Number of relative relocations that lead DT_RELA
  0x6ffffffa RELCOUNT Number of relative relocations that lead DT_REL
  0x6ffffffb FLAGS_1 More options for the loader
  0x6ffffffc VERDEF Address of the versions defined here
  0x6ffffffd VERDEFNUM Number of versions defined here
  0x6ffffffe VERNEED Address of the versions needed from others
  0x6fffffff VERNEEDNUM Number of libraries that versions are needed from
  0x7ffffffd AUXILIARY A library whose definitions win, if it is there
  0x7fffffff FILTER The library that has the real definitions
  183:0x70000001 AARCH64_BTI_PLT The PLT marks its branch targets
  183:0x70000003 AARCH64_PAC_PLT The PLT authenticates pointers
  183:0x70000005 AARCH64_VARIANT_PCS Some calls use another convention
  243:0x70000001 RISCV_VARIANT_CC Some calls use another convention
  8:0x70000001 MIPS_RLD_VERSION Version of the loader's interface
  8:0x70000005 MIPS_FLAGS Options for the MIPS loader
  8:0x70000006 MIPS_BASE_ADDRESS Address that the file was linked for
  8:0x7000000a MIPS_LOCAL_GOTNO Number of local GOT entries
  8:0x70000011 MIPS_SYMTABNO Number of dynamic symbols
  8:0x70000012 MIPS_UNREFEXTNO Index of the first unused external symbol
  8:0x70000013 MIPS_GOTSYM Index of the first symbol with a GOT entry
  8:0x70000016 MIPS_RLD_MAP Address of a pointer for debuggers
  8:0x70000032 MIPS_PLTGOT Address of the PLT's part of the GOT
  8:0x70000035 MIPS_RLD_MAP_REL Distance to a pointer for debuggers`,
  [
    [0x6000000d, 0x6fffffff, SYSTEM],
    [0x70000000, 0x7fffffff, PROCESSOR],
  ],
);

export const DYNAMIC_FLAGS = new Names(
  "DF_",
  `0x1 ORIGIN Paths may mention the file's own folder
  0x2 SYMBOLIC Look for symbols in this library first
  0x4 TEXTREL Relocations change read-only memory
  0x8 BIND_NOW Resolve every symbol at load time
  0x10 STATIC_TLS Its thread-local variables need room at start-up`,
);

export const DYNAMIC_FLAGS_1 = new Names(
  "DF_1_",
  `0x1 NOW Resolve every symbol at load time
  0x2 GLOBAL Its symbols serve later libraries
  0x4 GROUP Look for symbols only in its own group
  0x8 NODELETE Never unload it
  0x10 LOADFLTR Load the filtered libraries at once
  0x20 INITFIRST Start it before all others
  0x40 NOOPEN dlopen may not load it
  0x80 ORIGIN Paths may mention the file's own folder
  0x100 DIRECT Symbols are bound to named libraries
  0x400 INTERPOSE Its symbols win over other libraries'
  0x800 NODEFLIB Do not search the default folders
  0x1000 NODUMP dldump may not copy it
  0x8000000 PIE A position-independent executable`,
);
