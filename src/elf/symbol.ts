/** Symbols: the names of functions, data and other places. */
import type { ElfDisassembly, ElfDisassemblyOptions } from "./code/disassembly.js";
import { ElfFlowGraph } from "./code/flow-graph.js";
import { EM_ARM, EM_MIPS } from "./constants/header.js";
import {
  BINDINGS,
  SHN_LORESERVE,
  SPECIAL_SECTIONS,
  SYMBOL_TYPES,
  VISIBILITIES,
} from "./constants/symbols.js";
import { demangle } from "./demangle.js";
import { ElfError, ifIntact } from "./errors.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import { ElfItem } from "./item.js";
import type { ElfList } from "./list.js";
import {
  DISPLAY,
  type ElfHexOptions,
  type Listing,
  type MimeBundle,
  type Presenter,
} from "./presenter.js";
import { EXTENDED, SHF_EXECINSTR, STT_SECTION } from "./reader.js";
import { type Raw, readRecord, SYMBOL } from "./records.js";
import type { ElfRelocationList } from "./relocation.js";
import type { ElfSection, Extent } from "./section.js";
import type { SymbolTable } from "./symbol-table.js";
import type { ElfVersion } from "./versions.js";

/** A list of symbols. `get` also takes `name@version`, or a demangled name. */
export type ElfSymbolList = ElfList<
  ElfSymbol,
  | "index"
  | "name"
  | "demangled"
  | "type"
  | "binding"
  | "visibility"
  | "section"
  | "value"
  | "size"
  | "isDefined"
>;

/** One entry of a symbol table. In a notebook, a function shows as its disassembly. */
export class ElfSymbol extends ElfItem {
  /** @internal */
  constructor(
    private readonly table: SymbolTable,
    /** Its position in its table. */
    readonly index: number,
  ) {
    super();
  }

  get raw(): Raw<typeof SYMBOL> {
    return readRecord(SYMBOL, this.table.words, this.at);
  }

  /** The file that it is in. */
  get file(): ElfFile {
    return this.table.file;
  }

  /** Its name, without a version. A section's symbol has the name of the section. */
  get name(): string {
    const offset = this.table.words.u32(this.at);
    if (offset !== 0) return this.table.names.name(offset, "st_name");
    return (this.info & 0xf) === STT_SECTION ? (this.section?.name ?? "") : "";
  }

  /** Its name as written in C++ or Rust, or else `name`. */
  get demangled(): string {
    return demangle(this.name);
  }

  /** The version of a dynamic symbol, if it has one. */
  get version(): ElfVersion | undefined {
    return this.table.versions?.ofSymbol(this.index);
  }

  /** Its name with its version, as in `memcpy@GLIBC_2.14`. */
  get versionedName(): string {
    return this.name + this.versionSuffix;
  }

  /** In an object, its offset in its section; once linked, its address. */
  get value(): bigint {
    const { words } = this.table;
    return words.address(this.at + (words.is64 ? 8 : 4));
  }

  /** Its size in bytes, or 0 if that is unknown. */
  get size(): number {
    const { words } = this.table;
    return words.word(this.at + (words.is64 ? 16 : 8));
  }

  /** Such as "STT_FUNC". */
  get type(): string {
    return SYMBOL_TYPES.of(this.info & 0xf, this.file.reader.machine).name;
  }

  /** What its type means, in a few words. */
  get description(): string {
    return SYMBOL_TYPES.of(this.info & 0xf, this.file.reader.machine).description;
  }

  /** Such as "STB_GLOBAL". */
  get binding(): string {
    return BINDINGS.of(this.info >> 4).name;
  }

  /** Such as "STV_HIDDEN". */
  get visibility(): string {
    return VISIBILITIES.of(this.table.words.bytes[this.infoAt + 1] & 3).name;
  }

  /** False if another file must define it. */
  get isDefined(): boolean {
    return this.shortIndex !== 0;
  }

  /** Whether it is a Thumb function, whose value is its address plus 1. */
  get isThumb(): boolean {
    return this.file.reader.machine === EM_ARM && this.isFunction && (this.value & 1n) === 1n;
  }

  /** The index of its section, also beyond 16 bits, or a special number such as 0xfff1. */
  get sectionIndex(): number {
    const index = this.shortIndex;
    return index === EXTENDED ? (this.table.extendedIndex(this.index) ?? index) : index;
  }

  /** The section that defines it. Undefined, absolute and common symbols have none. */
  get section(): ElfSection | undefined {
    if (this.isSpecial || !this.file.hasSections) return undefined;
    return this.file.sections.at(this.sectionIndex);
  }

  /** The name of its section, or what stands for one, such as "SHN_UNDEF". */
  get sectionName(): string {
    if (!this.isSpecial) return this.section?.name ?? String(this.sectionIndex);
    return SPECIAL_SECTIONS.of(this.shortIndex, this.file.reader.machine).name;
  }

  /** Where its first byte is in its section. */
  get offsetInSection(): number | undefined {
    const { section, file } = this;
    if (!section) return undefined;
    return Number(file.isLinked ? this.start - section.address : this.start);
  }

  /** Where its first byte is in the file, if it has bytes there. */
  get fileOffset(): number | undefined {
    const { section } = this;
    if (section) {
      return section.type === "SHT_NOBITS" ? undefined : section.offset + this.offsetInSection!;
    }
    const found = this.isSpecial ? undefined : this.file.loadedAt(this.start);
    return found && found.offset < found.owner.fileSize
      ? found.owner.offset + found.offset
      : undefined;
  }

  /** Its bytes, not a copy. Zeros for a symbol in `.bss`, and none for an undefined one. */
  get data(): Uint8Array {
    if (this.isSpecial || this.size === 0) return new Uint8Array();
    const { extent } = this;
    if (extent) return extent.section.read(extent.start, extent.size);
    const what = `Symbol ${this.index} (st_value, st_size, st_shndx)`;
    return this.file.loadedBytes(this.start, this.size, what);
  }

  /** The relocations that patch its bytes, by offset. */
  get relocations(): ElfRelocationList {
    const { relocations } = this.file.tables;
    const { extent } = this;
    if (extent) return relocations.within(extent.section, extent.start, extent.size);
    return relocations.loadedWithin(this.start, this.isSpecial ? 0 : this.size);
  }

  /** Its instructions beside their bytes and their source, with branches drawn and relocations explained. */
  async disassemble(options: ElfDisassemblyOptions = {}): Promise<ElfDisassembly> {
    const { disassemble } = await import("./code/disassembly.js");
    return disassemble(this, options);
  }

  /** The control-flow graph of a function: its blocks of instructions, and the branches between them. */
  async flowGraph(): Promise<ElfFlowGraph> {
    const code = await this.disassemble();
    return new ElfFlowGraph(code, await this.file.presenter.loadFlowGraph());
  }

  /** Its bytes in hexadecimal and as text, with the places that relocations patch highlighted. */
  hex(options: ElfHexOptions = {}): Listing {
    return this.view.hex(this, options);
  }

  toJSON(): Record<string, unknown> {
    const { index, name, type, size, binding, visibility, description, version } = this;
    const place = { section: this.sectionName, value: hex(this.value) };
    return { index, name, type, size, binding, visibility, ...place, description, version };
  }

  override [DISPLAY](): Promise<MimeBundle> {
    return this.view.display(this);
  }

  /** @internal What follows the name, such as `@@GLIBC_2.2.5`. */
  get versionSuffix(): string {
    const { version } = this;
    // The symbol that stands for a version has the version's own name.
    if (!version || (this.isSpecial && this.isDefined && version.name === this.name)) return "";
    return (version.isDefault ? "@@" : "@") + version.name;
  }

  /** @internal */
  get isFunction(): boolean {
    return this.type === "STT_FUNC" || this.type === "STT_GNU_IFUNC";
  }

  /** @internal Its address, or in an object its offset, with no tag in the lowest bit. */
  get start(): bigint {
    const { file, value } = this;
    const { machine } = file.reader;
    if (this.isFunction && (machine === EM_ARM || machine === EM_MIPS)) return value & ~1n;
    if (this.type !== "STT_TLS" || !file.isLinked) return value;
    // A linked thread-local symbol counts from the start of the threads' template.
    const template = ifIntact(() => file.segments.find(({ type }) => type === "PT_TLS"));
    return value + (template?.address ?? 0n);
  }

  /** @internal Whether it is a function, or a label among instructions. */
  get isCode(): boolean {
    const isExecutable = ((this.section?.header.flags ?? 0) & SHF_EXECINSTR) !== 0;
    const isLabel = isExecutable && this.type === "STT_NOTYPE";
    return !this.isSpecial && (this.isFunction || isLabel);
  }

  /** @internal Its bytes in its section, if it has one. */
  get extent(): Extent | undefined {
    const { section, size } = this;
    if (!section) return undefined;
    const start = this.offsetInSection!;
    if (size === 0 || (start >= 0 && start + size <= section.contentSize))
      return { section, start, size };
    throw new ElfError(
      `Symbol ${this.index} (st_value, st_size) overruns its section: it needs ${size} bytes at ` +
        `offset ${start}, and section ${section.index} has ${section.size}.`,
    );
  }

  /** @internal Whether a number such as SHN_UNDEF stands for its section. */
  get isSpecial(): boolean {
    const index = this.shortIndex;
    return index === 0 || (index >= SHN_LORESERVE && index !== EXTENDED);
  }

  /** @internal */
  protected get view(): Presenter["symbol"] {
    return this.file.presenter.symbol;
  }

  private get at(): number {
    return this.index * this.table.header.entrySize;
  }

  private get infoAt(): number {
    return this.at + (this.table.words.is64 ? 4 : 12);
  }

  private get info(): number {
    return this.table.words.bytes[this.infoAt];
  }

  private get shortIndex(): number {
    return this.table.words.u16(this.infoAt + 2);
  }
}
