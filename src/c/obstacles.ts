/** Finds what would keep a user's compiled C from running where programs do. */
import type { Architecture } from "../compiler/architectures/architecture.js";
import { SHF_EXECINSTR, SHF_WRITE } from "../elf/reader.js";
import type { ElfRelocation } from "../elf/relocation.js";
import type { ElfSection } from "../elf/section.js";
import type { ElfSymbol } from "../elf/symbol.js";

/** A thread of the array pool, or a small board, has little more. */
const MOST_STACK_BYTES = 16_384;

/** Why a function, or anything that it refers to, cannot be copied. It continues "NAME cannot … : ". */
export function obstacleIn(symbol: ElfSymbol, architecture: Architecture): string | undefined {
  const reached = new Set([symbol.section!.index]);
  for (const index of reached) {
    const section = symbol.file.sections.get(index);
    const obstacle = obstacleInStack(section);
    if (obstacle) return obstacle;
    for (const relocation of section.relocations) {
      const obstacle = obstacleAt(relocation, architecture);
      if (obstacle) return obstacle;
      const next = relocation.symbol?.section;
      if (next) reached.add(next.index);
    }
  }
  return undefined;
}

function obstacleAt(relocation: ElfRelocation, architecture: Architecture): string | undefined {
  const { symbol, file, type } = relocation;
  const name = symbol && nameOf(symbol);
  if (symbol && !symbol.isDefined && name !== "CONTINUE") return missing(symbol.name);
  const section = symbol?.section;
  if (section?.name.startsWith(".data.rel.ro")) {
    return `${name} holds addresses, which change with the place that a program is loaded at. Use indices`;
  }
  if (section && section.header.flags & SHF_WRITE) {
    return `it uses the writable variable ${name}, and a program's code is read-only. Make it const, or keep it in a state()`;
  }
  const number = Number(relocation.raw.r_info! & (file.reader.is64 ? 0xffffffffn : 0xffn));
  // The other patches are for offsets in the data area, and would give a wrong address.
  const isRelative = /- Pa?\b/.test(relocation.calculation);
  const patch = architecture.patches[number];
  if (patch && (isRelative || patch.completesAnother)) return undefined;
  return `it refers to ${name || "a place"} by the relocation ${type}, which patchlab cannot patch`;
}

function missing(name: string): string {
  if (/^__aeabi_(d|f2d|u?[il]2d)/.test(name)) {
    return `it needs ${name}, since this processor cannot compute with doubles. Write real or float, and constants as 0.5f`;
  }
  const source = /^__|^mem(set|cpy|move)$/.test(name)
    ? "which clang calls for what this processor has no instruction for"
    : "which the source does not define";
  return `it needs ${name}, ${source}, and programs have no C library. Write it in the source, or compute it outside and pass it in`;
}

/** Each variable has a section of its own, such as `.bss.count`, and may be known only by that. */
function nameOf({ name, type, sectionName }: ElfSymbol): string {
  const own = type === "STT_SECTION" || name.startsWith(".L") ? sectionName : name;
  return own.replace(/^\.(data\.rel\.ro|t?data|t?bss|rodata|s(data|bss)|text)\./, "");
}

function obstacleInStack(section: ElfSection): string | undefined {
  if (!(section.header.flags & SHF_EXECINSTR)) return undefined;
  const bytes = stackUseIn(section);
  if (bytes === undefined) {
    return "it has an array whose length varies, so no bound on its stack is known. Give it a fixed length";
  }
  if (bytes <= MOST_STACK_BYTES) return undefined;
  return `it takes ${bytes} bytes of stack, and the limit is ${MOST_STACK_BYTES}. Make its tables static const`;
}

/** The stack that the function in a section takes: an address, then a LEB128, in `.stack_sizes`. */
export function stackUseIn({ file, index }: ElfSection): number | undefined {
  const sizes = file.sections.find(({ name, header }) => {
    return name === ".stack_sizes" && header.link === index;
  });
  const digits = sizes?.data.subarray(file.reader.is64 ? 8 : 4);
  return digits?.reduceRight((size, digit) => size * 128 + (digit & 127), 0);
}
