/** One symbol table, with the tables of names, versions and section numbers that go with it. */
import { SHT_SYMTAB_SHNDX } from "./constants/sections.js";
import { BINDINGS, SYMBOL_TYPES, VISIBILITIES } from "./constants/symbols.js";
import { attempt, ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";
import { ElfList, type ListKind } from "./list.js";
import { labelOf, type SectionHeader } from "./reader.js";
import { NameTable } from "./strings.js";
import { ElfSymbol, type ElfSymbolList } from "./symbol.js";
import { entrySizeOf } from "./table-directory.js";
import { Versions } from "./versions.js";
import type { Words } from "./words.js";

export class SymbolTable {
  readonly words: Words;
  readonly names: NameTable;
  readonly versions: Versions | undefined;
  readonly list: ElfSymbolList;
  private readonly extended: Words | undefined;
  private readonly symbols: (ElfSymbol | undefined)[];

  constructor(
    readonly file: ElfFile,
    readonly header: SectionHeader,
    headers: readonly SectionHeader[],
  ) {
    const { reader } = file;
    const count = reader.checkedCount(header, entrySizeOf(header.type, reader.wordBytes));
    this.words = reader.words(header);
    this.names = NameTable.of(reader, headers, header);
    const versions = attempt(() => Versions.of(reader, headers, header));
    const indexes = headers.find((h) => h.type === SHT_SYMTAB_SHNDX && h.link === header.index);
    const extended = indexes && attempt(() => reader.words(indexes));
    this.versions = versions instanceof ElfError ? undefined : versions;
    this.extended = extended instanceof ElfError ? undefined : extended;
    this.symbols = new Array<ElfSymbol | undefined>(count).fill(undefined);
    const problems = [this.names.problem, versions, extended].filter((p) => p instanceof ElfError);
    this.list = new ElfList(
      SYMBOLS,
      file.presenter.symbol,
      count,
      (index) => this.symbol(index),
      problems,
    );
  }

  /** The index must be inside the table. */
  symbol(index: number): ElfSymbol {
    return (this.symbols[index] ??= new ElfSymbol(this, index));
  }

  extendedIndex(index: number): number | undefined {
    const { extended } = this;
    return extended && 4 * index + 4 <= extended.bytes.length ? extended.u32(4 * index) : undefined;
  }

  /** Throws for the first entry whose name or section does not exist. */
  verify(): void {
    for (const symbol of this.list) {
      const nameOffset = this.words.u32(symbol.index * this.header.entrySize);
      const which = (): string => `of symbol ${symbol.index} in ${labelOf(this.header)}`;
      if (!this.names.problem && !this.names.has(nameOffset)) {
        throw new ElfError(`st_name ${which()} is ${nameOffset}, beyond the string table.`);
      }
      if (this.file.hasSections && !symbol.section && /^\d+$/.test(symbol.sectionName)) {
        throw new ElfError(`st_shndx ${which()} is ${symbol.sectionIndex}, which is no section.`);
      }
    }
  }
}

/** Of symbols with one name, a definition comes before a use, and the default version first. */
function findSymbol(symbols: ElfList<ElfSymbol>, wanted: string): ElfSymbol | undefined {
  const [plain] = wanted.split("@");
  const named = symbols.where(({ name }) => name === wanted || name === plain);
  const exact = named.where((s) => s.name === wanted || s.versionedName === wanted);
  const best = exact.find((s) => s.isDefined && s.version?.isDefault !== false) ?? exact.at(0);
  if (best || plain !== wanted) return best;
  // A mangled name holds its last identifier, which spares demangling all the others.
  const identifier = /(\w*)[^\w]*$/.exec(wanted.split("(")[0].slice(-200))![1];
  return symbols.find((symbol) => {
    if (!symbol.name.includes(identifier)) return false;
    const { demangled } = symbol;
    return demangled === wanted || demangled.startsWith(`${wanted}(`);
  });
}

export const SYMBOLS: ListKind<ElfSymbol> = {
  noun: "symbol",
  keys: [
    ...(["index", "name", "demangled", "type", "binding", "visibility"] as const),
    ...(["section", "value", "size", "isDefined"] as const),
  ],
  constants: {
    type: () => SYMBOL_TYPES.all,
    binding: () => BINDINGS.all,
    visibility: () => VISIBILITIES.all,
  },
  standIns: { section: ({ sectionName }) => sectionName },
  nameOf: ({ name }) => name,
  find: findSymbol,
};
