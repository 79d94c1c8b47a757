/** The types, bindings, visibilities and special sections of symbols. */
import { Names, PROCESSOR, type Reserved, SYSTEM } from "./names.js";

/** From here on, a section number of 16 bits has a special meaning. */
export const SHN_LORESERVE = 0xff00;

const RANGES: readonly Reserved[] = [
  [10, 12, SYSTEM],
  [13, 15, PROCESSOR],
];

export const SYMBOL_TYPES = new Names(
  "STT_",
  `0 NOTYPE Of no stated kind
  1 OBJECT A variable or other data
  2 FUNC A function
  3 SECTION The start of a section
  4 FILE The name of a source file
  5 COMMON Data that the linker will place
  6 TLS A thread-local variable
  10 GNU_IFUNC A function chosen at load time
  40:13 ARM_TFUNC A Thumb function, in the old ABI`,
  RANGES,
);

export const BINDINGS = new Names(
  "STB_",
  `0 LOCAL Seen only inside this file
  1 GLOBAL Seen by every file in the link
  2 WEAK Global, but it may be replaced or missing
  10 GNU_UNIQUE One definition for the whole process`,
  RANGES,
);

export const VISIBILITIES = new Names(
  "STV_",
  `0 DEFAULT As visible as its binding says
  1 INTERNAL Hidden, and never reached from other modules
  2 HIDDEN Not visible to other modules
  3 PROTECTED Visible to other modules, which cannot replace it`,
);

export const SPECIAL_SECTIONS = new Names(
  "SHN_",
  `0 UNDEF Not defined in this file
  0xfff1 ABS A plain number, which linking does not move
  0xfff2 COMMON Not placed yet: the value is its alignment
  62:0xff02 X86_64_LCOMMON Large data that is not placed yet
  8:0xff00 MIPS_ACOMMON Common data that has been placed
  8:0xff03 MIPS_SCOMMON Small data that is not placed yet
  8:0xff04 MIPS_SUNDEFINED Small data that is not defined in this file`,
  [
    [0xff00, 0xff1f, PROCESSOR],
    [0xff20, 0xff3f, SYSTEM],
    [0xff40, 0xffff, "reserved"],
  ],
);
