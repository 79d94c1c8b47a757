/** The types of notes, which each owner numbers for itself. */
import { Names } from "./names.js";

const CORE = new Names(
  "NT_",
  `1 PRSTATUS A thread's registers and signal
  2 FPREGSET A thread's float registers
  3 PRPSINFO The process's name and state
  6 AUXV What the kernel told the process at start-up
  0x202 X86_XSTATE A thread's vector registers
  0x400 ARM_VFP A thread's float registers
  0x401 ARM_TLS A thread's pointer to its own variables
  0x46494c45 FILE The files that were mapped
  0x53494749 SIGINFO The signal that ended the process`,
);

export const NOTE_TYPES: ReadonlyMap<string, Names> = new Map([
  [
    "GNU",
    new Names(
      "NT_GNU_",
      `1 ABI_TAG The oldest kernel that it runs on
      2 HWCAP Hardware capabilities
      3 BUILD_ID A fingerprint of this build
      4 GOLD_VERSION The version of the gold linker
      5 PROPERTY_TYPE_0 Processor features used or needed`,
    ),
  ],
  ["CORE", CORE],
  ["LINUX", CORE],
  ["Go", new Names("NT_GO_", "4 BUILDID A fingerprint of this Go build")],
  ["stapsdt", new Names("NT_", "3 STAPSDT A probe point for tracers")],
  ["FDO", new Names("NT_FDO_", "0xcafe1a7e PACKAGING_METADATA The package that it came in")],
  ["FreeBSD", new Names("NT_FREEBSD_", "1 ABI_TAG The release that it was built for")],
  ["Android", new Names("NT_ANDROID_", "1 TYPE_IDENT The API level that it was built for")],
]);

/** The bits of GNU properties, by processor and property type. */
export const PROPERTY_BITS: Readonly<Record<string, readonly string[]>> = {
  "x86:c0000002": ["indirect branch tracking", "shadow stack"],
  "x86:c0008002": [
    "needs x86-64 baseline",
    "needs x86-64-v2",
    "needs x86-64-v3",
    "needs x86-64-v4",
  ],
  "aarch64:c0000000": ["branch target identification", "pointer authentication"],
};
