/** The values of the ELF header's fields. */
import { hex } from "../format.js";
import { type Meaning, Names, PROCESSOR, SYSTEM } from "./names.js";

export const EM_386 = 3;
export const EM_MIPS = 8;
export const EM_PPC = 20;
export const EM_PPC64 = 21;
export const EM_S390 = 22;
export const EM_ARM = 40;
export const EM_X86_64 = 62;
export const EM_AVR = 83;
export const EM_MSP430 = 105;
export const EM_AARCH64 = 183;
export const EM_RISCV = 243;
export const EM_BPF = 247;
export const EM_LOONGARCH = 258;

export const FILE_TYPES = new Names(
  "ET_",
  `0 NONE File of no stated kind
  1 REL Relocatable object
  2 EXEC Executable at a fixed address
  3 DYN Shared library or position-independent executable
  4 CORE Core dump`,
  [
    [0xfe00, 0xfeff, SYSTEM],
    [0xff00, 0xffff, PROCESSOR],
  ],
);

export const SYSTEM_ABIS = new Names(
  "ELFOSABI_",
  `0 NONE System V, with no extensions
  1 HPUX HP-UX
  2 NETBSD NetBSD
  3 GNU GNU or Linux, with their extensions
  6 SOLARIS Solaris
  7 AIX AIX
  8 IRIX IRIX
  9 FREEBSD FreeBSD
  10 TRU64 Tru64 UNIX
  11 MODESTO Novell Modesto
  12 OPENBSD OpenBSD
  13 OPENVMS OpenVMS
  14 NSK NonStop Kernel
  15 AROS AROS
  16 FENIXOS FenixOS
  17 CLOUDABI CloudABI
  18 OPENVOS OpenVOS
  40:64 ARM_AEABI The ARM embedded ABI
  40:97 ARM The old ARM ABI
  255 STANDALONE No operating system`,
  [[64, 255, PROCESSOR]],
);

const MACHINE_LINES = `0 NONE no processor; 1 M32 AT&T WE 32100; 2 SPARC SPARC; 3 386 x86;
  4 68K Motorola 68000; 5 88K Motorola 88000; 6 IAMCU Intel MCU; 7 860 Intel i860; 8 MIPS MIPS;
  9 S370 IBM System/370; 10 MIPS_RS3_LE MIPS R3000; 15 PARISC PA-RISC; 17 VPP500 Fujitsu VPP500;
  18 SPARC32PLUS SPARC V8+; 19 960 Intel i960; 20 PPC PowerPC; 21 PPC64 64-bit PowerPC;
  22 S390 IBM Z; 23 SPU Cell SPU; 36 V800 NEC V800; 37 FR20 Fujitsu FR20; 38 RH32 TRW RH-32;
  39 RCE Motorola RCE; 40 ARM ARM; 41 ALPHA Alpha; 42 SH SuperH; 43 SPARCV9 SPARC V9;
  44 TRICORE TriCore; 45 ARC ARC; 46 H8_300 H8/300; 47 H8_300H H8/300H; 48 H8S H8S;
  49 H8_500 H8/500; 50 IA_64 Itanium; 51 MIPS_X MIPS-X; 52 COLDFIRE ColdFire; 53 68HC12 68HC12;
  54 MMA Fujitsu MMA; 55 PCP Siemens PCP; 56 NCPU Sony nCPU; 57 NDR1 Denso NDR1;
  58 STARCORE StarCore; 59 ME16 Toyota ME16; 60 ST100 ST100; 61 TINYJ TinyJ; 62 X86_64 x86-64;
  63 PDSP Sony DSP; 64 PDP10 PDP-10; 65 PDP11 PDP-11; 66 FX66 Siemens FX66; 67 ST9PLUS ST9+;
  68 ST7 ST7; 69 68HC16 68HC16; 70 68HC11 68HC11; 71 68HC08 68HC08; 72 68HC05 68HC05;
  73 SVX SGI SVx; 74 ST19 ST19; 75 VAX VAX; 76 CRIS Axis CRIS; 77 JAVELIN Infineon Javelin;
  78 FIREPATH FirePath; 79 ZSP LSI ZSP; 80 MMIX MMIX; 81 HUANY Harvard's portable objects;
  82 PRISM SiTera Prism; 83 AVR AVR; 84 FR30 Fujitsu FR30; 85 D10V D10V; 86 D30V D30V;
  87 V850 NEC V850; 88 M32R M32R; 89 MN10300 MN10300; 90 MN10200 MN10200; 91 PJ picoJava;
  92 OPENRISC OpenRISC; 93 ARC_COMPACT ARCompact; 94 XTENSA Xtensa; 95 VIDEOCORE VideoCore;
  96 TMM_GPP Thomson GPP; 97 NS32K NS32000; 98 TPC Tenor TPC; 99 SNP1K Trebia SNP 1000;
  100 ST200 ST200; 101 IP2K Ubicom IP2000; 102 MAX MAX; 103 CR CompactRISC; 104 F2MC16 F2MC-16;
  105 MSP430 MSP430; 106 BLACKFIN Blackfin; 107 SE_C33 Epson S1C33; 108 SEP Sharp SEP;
  109 ARCA Arca; 110 UNICORE UniCore; 111 EXCESS eXcess; 112 DXP Icera DXP;
  113 ALTERA_NIOS2 Nios II; 114 CRX CompactRISC CRX; 115 XGATE XGATE; 116 C166 C166;
  117 M16C M16C; 118 DSPIC30F dsPIC30F; 119 CE Freescale CE; 120 M32C M32C; 131 TSK3000 TSK3000;
  132 RS08 RS08; 133 SHARC SHARC; 134 ECOG2 eCOG2; 135 SCORE7 S+core 7; 136 DSP24 NJR DSP;
  137 VIDEOCORE3 VideoCore III; 138 LATTICEMICO32 LatticeMico32; 139 SE_C17 Epson C17;
  140 TI_C6000 TI C6000; 141 TI_C2000 TI C2000; 142 TI_C5500 TI C5500; 143 TI_ARP32 TI ARP32;
  144 TI_PRU TI PRU; 160 MMDSP_PLUS MMDSP+; 161 CYPRESS_M8C Cypress M8C; 162 R32C R32C;
  163 TRIMEDIA TriMedia; 164 QDSP6 Hexagon; 165 8051 Intel 8051; 166 STXP7X STxP7x;
  167 NDS32 Andes NDS32; 168 ECOG1X eCOG1X; 169 MAXQ30 MAXQ30; 170 XIMO16 XIMO16; 171 MANIK Manik;
  172 CRAYNV2 Cray NV2; 173 RX Renesas RX; 174 METAG Meta; 175 MCST_ELBRUS Elbrus;
  176 ECOG16 eCOG16; 177 CR16 CompactRISC CR16; 178 ETPU eTPU; 179 SLE9X SLE9X;
  180 L10M Intel L10M; 181 K10M Intel K10M; 183 AARCH64 AArch64; 185 AVR32 AVR32; 186 STM8 STM8;
  187 TILE64 TILE64; 188 TILEPRO TILEPro; 189 MICROBLAZE MicroBlaze; 190 CUDA NVIDIA CUDA;
  191 TILEGX TILE-Gx; 192 CLOUDSHIELD CloudShield; 193 COREA_1ST Core-A 1; 194 COREA_2ND Core-A 2;
  195 ARCV2 ARCv2; 196 OPEN8 Open8; 197 RL78 RL78; 198 VIDEOCORE5 VideoCore V; 199 78KOR 78K0R;
  200 56800EX 56800EX; 201 BA1 Beyond BA1; 202 BA2 Beyond BA2; 203 XCORE xCORE; 204 MCHP_PIC PIC;
  205 INTELGT Intel graphics; 210 KM32 KM32; 211 KMX32 KMX32; 212 EMX16 KMX16; 213 EMX8 KMX8;
  214 KVARC KVARC; 215 CDP Paneve CDP; 216 COGE Cognitive SMP; 217 COOL CoolEngine;
  218 NORC Nanoradio NORC; 219 CSR_KALIMBA Kalimba; 220 Z80 Z80; 221 VISIUM VISIUMcore;
  222 FT32 FT32; 223 MOXIE Moxie; 224 AMDGPU AMD GPU; 243 RISCV RISC-V; 247 BPF BPF;
  252 CSKY C-SKY; 258 LOONGARCH LoongArch`;

export const MACHINES = new Names("EM_", MACHINE_LINES);

const FLAG_BITS = new Names(
  "EF_",
  `40:0x200 ARM_ABI_FLOAT_SOFT Floats are passed in integer registers
  40:0x400 ARM_ABI_FLOAT_HARD Floats are passed in float registers
  40:0x800000 ARM_BE8 Data is big-endian and instructions are little-endian
  8:0x1 MIPS_NOREORDER The assembler did not reorder instructions
  8:0x2 MIPS_PIC Position-independent code
  8:0x4 MIPS_CPIC Calls follow the position-independent convention
  8:0x20 MIPS_ABI2 The n32 ABI
  8:0x100 MIPS_32BITMODE 64-bit instructions with 32-bit addresses
  8:0x200 MIPS_FP64 Float registers of 64 bits
  8:0x400 MIPS_NAN2008 NaNs are encoded as in IEEE 754-2008
  8:0x1000 MIPS_ABI_O32 The o32 ABI
  8:0x2000000 MIPS_MICROMIPS Has microMIPS code
  8:0x4000000 MIPS_ARCH_ASE_M16 Has MIPS16 code
  243:0x1 RISCV_RVC May have compressed instructions
  243:0x8 RISCV_RVE Uses only 16 integer registers
  243:0x10 RISCV_TSO Needs total store ordering`,
);

/** The meaning of e_flags, in which each of three processors keeps one number among the bits. */
export function headerFlags(flags: number, machine: number): Meaning[] {
  const besides = (mask: number, name: string, description: string): Meaning[] => [
    { name, description },
    ...FLAG_BITS.bits((flags & ~mask) >>> 0, machine),
  ];
  if (machine === EM_ARM && flags >>> 24) {
    const version = flags >>> 24;
    return besides(0xff000000, `EF_ARM_EABI_VER${version}`, `Embedded ABI, version ${version}`);
  }
  if (machine === EM_MIPS) {
    const levels = ["1", "2", "3", "4", "5", "32", "64", "32R2", "64R2", "32R6", "64R6"];
    const level = levels[flags >>> 28] ?? hex(flags >>> 28);
    return besides(0xf0000000, `EF_MIPS_ARCH_${level}`, `The MIPS ${level} instruction set`);
  }
  if (machine === EM_RISCV) {
    const width = ["SOFT", "SINGLE", "DOUBLE", "QUAD"][(flags >> 1) & 3];
    const passed = width === "SOFT" ? "No floats" : `Floats up to ${width.toLowerCase()} precision`;
    return besides(6, `EF_RISCV_FLOAT_ABI_${width}`, `${passed} are passed in float registers`);
  }
  return FLAG_BITS.bits(flags, machine);
}
