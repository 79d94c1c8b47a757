/** Section groups: sections that the linker keeps or drops together. */
import { ElfError } from "./errors.js";
import type { ElfSection, ElfSectionList } from "./section.js";
import type { ElfSymbol } from "./symbol.js";
import { holdsSymbols } from "./table-directory.js";

const GRP_COMDAT = 1;

/** What a section of the type SHT_GROUP says. */
export interface ElfGroup {
  /** The symbol whose name stands for the group. */
  readonly signature: ElfSymbol;
  /** Whether the linker keeps only one of the groups with this name, as for an inline function. */
  readonly isComdat: boolean;
  /** The sections in it. */
  readonly members: ElfSectionList;
}

/** @internal */
export function readGroup({ file, header, index }: ElfSection): ElfGroup {
  const count = file.reader.checkedCount(header, 4);
  if (count === 0) throw new ElfError(`sh_size of section ${index} is 0, but a group has flags.`);
  const table = file.sections.at(header.link);
  const signature = table && holdsSymbols(table.header) ? table.symbols.at(header.info) : undefined;
  if (!signature) {
    throw new ElfError(`sh_link and sh_info of section ${index} do not lead to a symbol.`);
  }
  const words = file.reader.words(header);
  const indexes = new Set(Array.from({ length: count - 1 }, (_, i) => words.u32(4 + 4 * i)));
  const members = file.sections.where((section) => indexes.has(section.index));
  if (members.length < indexes.size) {
    throw new ElfError(`The group in section ${index} has a member that is no section.`);
  }
  return { signature, isComdat: (words.u32(0) & GRP_COMDAT) !== 0, members };
}
