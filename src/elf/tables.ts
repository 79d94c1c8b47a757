/** The symbol and relocation tables of one file, each read once, when it is first needed. */
import { SHT_DYNAMIC } from "./constants/sections.js";
import { ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";
import { ElfList } from "./list.js";
import { labelOf, type SectionHeader } from "./reader.js";
import { RelocationIndex } from "./relocation-index.js";
import { NameTable } from "./strings.js";
import type { ElfSymbolList } from "./symbol.js";
import { SYMBOLS, SymbolTable } from "./symbol-table.js";
import { type Directory, directoryFromTags } from "./table-directory.js";

/** A file has one table of each kind. Many can only be damage, and would each cost a search. */
const MOST_SYMBOL_TABLES = 16;

export class Tables {
  readonly directory: Directory;
  readonly headers: readonly SectionHeader[];
  private readonly symbolTables = new Map<SectionHeader, SymbolTable>();
  private relocationIndex: RelocationIndex | undefined;
  private names: NameTable | undefined;

  constructor(private readonly file: ElfFile) {
    this.directory = file.hasSections
      ? { headers: file.reader.sections, problems: [] }
      : directoryFromTags(file);
    this.headers = this.directory.headers;
  }

  get relocations(): RelocationIndex {
    return (this.relocationIndex ??= new RelocationIndex(this.file, this.directory));
  }

  /** The names that the dynamic section refers to. */
  get dynamicNames(): NameTable {
    const { headers, file } = this;
    const user = headers.find(({ type, tag }) => type === SHT_DYNAMIC || tag === "DT_SYMTAB")!;
    return (this.names ??= NameTable.of(file.reader, headers, user));
  }

  symbolTable(header: SectionHeader): SymbolTable {
    let table = this.symbolTables.get(header);
    if (table) return table;
    if (this.symbolTables.size === MOST_SYMBOL_TABLES) {
      throw new ElfError(
        `sh_type of ${labelOf(header)} makes more than ${MOST_SYMBOL_TABLES} symbol tables.`,
      );
    }
    this.symbolTables.set(header, (table = new SymbolTable(this.file, header, this.headers)));
    return table;
  }

  /** The entries of the table of the first of these types that the file has. */
  symbols(...types: number[]): ElfSymbolList {
    const [header] = types.flatMap((wanted) => this.headers.filter(({ type }) => type === wanted));
    if (header) return this.symbolTable(header).list;
    const problem = this.directory.problems.find(({ message }) => /SYMTAB|HASH/.test(message));
    if (problem) throw problem;
    return ElfList.of(SYMBOLS, this.file.presenter.symbol, []);
  }
}
