/** The types and flags of segments. */
import { Names, PROCESSOR, SYSTEM } from "./names.js";

export const SEGMENT_TYPES = new Names(
  "PT_",
  `0 NULL Unused entry
  1 LOAD Mapped into memory
  2 DYNAMIC Instructions for the dynamic loader
  3 INTERP Path of the dynamic loader
  4 NOTE Notes for other tools
  5 SHLIB Reserved, with no meaning
  6 PHDR The program headers themselves
  7 TLS Template of thread-local variables
  0x6474e550 GNU_EH_FRAME Index for unwinding the stack
  0x6474e551 GNU_STACK Permissions of the stack
  0x6474e552 GNU_RELRO Made read-only after relocation
  0x6474e553 GNU_PROPERTY Processor features in use
  0x6474e554 GNU_SFRAME Compact tables for stack traces
  0x65a3dbe6 OPENBSD_RANDOMIZE Filled with random bytes
  0x65a3dbe7 OPENBSD_WXNEEDED Needs writable, executable memory
  40:0x70000001 ARM_EXIDX Index for unwinding the stack
  183:0x70000002 AARCH64_MEMTAG_MTE Memory tags in a core dump
  243:0x70000003 RISCV_ATTRIBUTES What the code assumes of its target
  8:0x70000000 MIPS_REGINFO Registers in use, and the value of gp
  8:0x70000001 MIPS_RTPROC Table of procedures
  8:0x70000002 MIPS_OPTIONS Registers in use, and other settings
  8:0x70000003 MIPS_ABIFLAGS Instruction set and float convention`,
  [
    [0x60000000, 0x6fffffff, SYSTEM],
    [0x70000000, 0x7fffffff, PROCESSOR],
  ],
);

export const SEGMENT_FLAGS = new Names("PF_", "1 X Executable; 2 W Writable; 4 R Readable", [
  [0x00100000, 0x0ff00000, SYSTEM],
  [0x10000000, 0xf0000000, PROCESSOR],
]);
