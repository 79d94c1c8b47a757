/** `ElfFile`: an object, an executable or a shared library, opened for reading. */
import { AddressMap } from "./address-map.js";
import type { Annotation } from "./code/disassembly.js";
import { EM_AARCH64, EM_ARM, EM_RISCV } from "./constants/header.js";
import type { ElfLineTable } from "./dwarf/line-table.js";
import { type ElfDynamicList, readDynamic } from "./dynamic.js";
import { attempt, ElfError, ifIntact } from "./errors.js";
import { checkedWhole, hex } from "./format.js";
import { ElfHeader } from "./header.js";
import { ElfList } from "./list.js";
import { type ElfNoteList, readNotes } from "./note.js";
import { type ElfHexOptions, type Listing, Presented, type Presenter } from "./presenter.js";
import { findProblems } from "./problems.js";
import { ElfReader, SHF_EXECINSTR, SHT_DYNSYM, SHT_SYMTAB, zeros } from "./reader.js";
import type { ElfRelocationList } from "./relocation.js";
import { ElfSection, type ElfSectionList, SECTIONS } from "./section.js";
import { type ElfSegment, type ElfSegmentList, readSegments } from "./segment.js";
import { ElfSizes } from "./sizes.js";
import type { Source } from "./source.js";
import { NameTable } from "./strings.js";
import type { ElfSymbol, ElfSymbolList } from "./symbol.js";
import { Tables } from "./tables.js";
import { LONGEST_NAME, Words } from "./words.js";

/** An ELF file. Each table is read when it is first asked for, and there is nothing to close. */
export class ElfFile extends Presented {
  /** What kind of file it is, and for which processor. */
  readonly header: ElfHeader;
  /** Its size in bytes. */
  readonly size: number;
  /** @internal */
  readonly reader: ElfReader;
  /** @internal Whether it has section headers that can be read. */
  readonly hasSections: boolean;
  /** @internal Whether symbols and relocations hold addresses, and not offsets in sections. */
  readonly isLinked: boolean;
  private readonly cache = new Map<string, unknown>();

  /** @internal */
  constructor(
    source: Source,
    /** The path that it was opened by, or its name in an archive. */
    readonly name: string | undefined,
    /** @internal */
    readonly presenter: Presenter,
    /** @internal The text of source files, by their paths or the ends of those. */
    readonly sources: Readonly<Record<string, string>> = {},
  ) {
    super();
    this.reader = new ElfReader(source, name);
    this.header = new ElfHeader(this.reader, presenter);
    this.size = source.size;
    this.isLinked = this.header.type !== "ET_REL";
    const headers = attempt(() => this.reader.sections);
    // A program that has lost its section headers can still be read through its segments.
    if (headers instanceof ElfError && !ifIntact(() => this.segments.length)) throw headers;
    this.hasSections = !(headers instanceof ElfError) && headers.length > 1;
  }

  /** Its sections, with the empty section 0. */
  get sections(): ElfSectionList {
    return this.once("sections", () => this.readSections());
  }

  /** The symbols of `.symtab`, or of `.dynsym` where there is none. */
  get symbols(): ElfSymbolList {
    return this.once("symbols", () => this.tables.symbols(SHT_SYMTAB, SHT_DYNSYM));
  }

  /** The symbols that the dynamic loader sees, with their versions. */
  get dynamicSymbols(): ElfSymbolList {
    return this.once("dynamicSymbols", () => this.tables.symbols(SHT_DYNSYM));
  }

  /** The symbols of functions. */
  get functions(): ElfSymbolList {
    return this.once("functions", () => this.symbols.where(({ isFunction }) => isFunction));
  }

  /** The symbols of variables and other data. */
  get objects(): ElfSymbolList {
    return this.once("objects", () => this.symbols.where({ type: "STT_OBJECT" }));
  }

  /** Every entry of every relocation table. */
  get relocations(): ElfRelocationList {
    return this.once("relocations", () => this.tables.relocations.all());
  }

  /** The relocations that patch instructions. */
  get codeRelocations(): ElfRelocationList {
    return this.relocations.where(({ section, offset }) =>
      section
        ? section.header.flags & SHF_EXECINSTR
        : this.loadedAt(offset)?.owner.flags.includes("PF_X"),
    );
  }

  /** Its program headers. An object has none. */
  get segments(): ElfSegmentList {
    return this.once("segments", () => readSegments(this));
  }

  /** The entries of its dynamic section. */
  get dynamic(): ElfDynamicList {
    return this.once("dynamic", () => readDynamic(this));
  }

  /** Its notes. */
  get notes(): ElfNoteList {
    return this.once("notes", () => readNotes(this));
  }

  /** The path of the dynamic loader that a program asks for. */
  get interpreter(): string | undefined {
    return this.segments.find(({ type }) => type === "PT_INTERP")?.words.string(0);
  }

  /** The libraries that it needs. */
  get needed(): string[] {
    return this.dynamic.where({ tag: "DT_NEEDED" }).map(({ text }) => text);
  }

  /** The name that a shared library is known by. */
  get soname(): string | undefined {
    return this.dynamic.find(({ tag }) => tag === "DT_SONAME")?.text;
  }

  /** The fingerprint of its build, in hexadecimal. */
  get buildId(): string | undefined {
    return this.notes.find(({ type }) => type === "NT_GNU_BUILD_ID")?.text;
  }

  /** What is damaged, found by reading every table. Each error names the field at fault. */
  get problems(): readonly ElfError[] {
    return this.once("problems", () => findProblems(this, true));
  }

  /** The flash and the RAM that it takes, by section and by symbol. */
  get sizes(): ElfSizes {
    return this.once("sizes", () => new ElfSizes(this));
  }

  /** Which line of the source each instruction came from. It has no rows unless the file was built with `-g`. */
  async lineTable(): Promise<ElfLineTable> {
    const { ElfLineTable } = await import("./dwarf/line-table.js");
    return this.once("lineTable", () => new ElfLineTable(this));
  }

  /** The file's bytes in hexadecimal. Pointing at one names the field, symbol or hole that it is in. */
  hex(options: ElfHexOptions = {}): Listing {
    return this.view.hex(this, options);
  }

  /** The bytes at an offset in the file. */
  read(offset: number, size: number): Uint8Array {
    checkedWhole(offset, "The offset");
    return this.reader.read(offset, checkedWhole(size, "The size"), "The read").bytes;
  }

  /** The integer at an offset in the file, in the file's byte order. */
  readInteger(offset: number, size: number, { signed = false } = {}): bigint {
    const bytes = this.read(offset, Math.min(checkedWhole(size, "The size", 1), 17));
    if (size > 16) throw new RangeError(`An integer has at most 16 bytes, but got ${size}.`);
    const value = new Words(bytes, this.reader).integer(0, size);
    return signed ? BigInt.asIntN(8 * size, value) : value;
  }

  /** The text from an offset in the file up to a zero byte. */
  readString(offset: number): string {
    const size = Math.min(LONGEST_NAME, this.size - checkedWhole(offset, "The offset"));
    return this.reader.read(offset, Math.max(1, size), "The read").string(0);
  }

  /** The section that holds an address, in a linked file. */
  sectionAt(address: bigint | number): ElfSection | undefined {
    const map = this.once("sectionMap", () => {
      const sections = this.hasSections && this.isLinked ? this.sections.toArray() : [];
      const placed = sections.filter(({ hasAddresses }) => hasAddresses);
      return new AddressMap(placed.map((s) => ({ start: s.address, size: s.size, owner: s })));
    });
    return map.find(BigInt(address))?.owner;
  }

  /** The function or the variable that holds an address, in a linked file. */
  symbolAt(address: bigint | number): ElfSymbol | undefined {
    const map = this.once("symbolMap", () => {
      const placed = this.symbols.where(
        (s) => this.isLinked && s.isDefined && (s.isFunction || s.type === "STT_OBJECT"),
      );
      return new AddressMap(placed.map((s) => ({ start: s.start, size: s.size, owner: s })));
    });
    return map.find(BigInt(address))?.owner;
  }

  /** Its header, and what it asks of the loader, as plain data. The lists have their own `toJSON`. */
  toJSON(): Record<string, unknown> {
    const facts = (["interpreter", "soname", "needed", "buildId"] as const).map((key) => [
      key,
      ifIntact(() => this[key]),
    ]);
    const { name, size } = this;
    return { name, size, header: this.header.toJSON(), ...Object.fromEntries(facts) };
  }

  /** @internal */
  get tables(): Tables {
    return this.once("tables", () => new Tables(this));
  }

  /** @internal */
  get hasLineTable(): boolean {
    return (
      this.hasSections &&
      this.once("hasLineTable", () => this.sections.where({ name: /^\.z?debug_line$/ }).length > 0)
    );
  }

  /** @internal Instructions can be little-endian where data is not. */
  get littleEndianCode(): boolean {
    const { machine, littleEndian } = this.reader;
    if (machine === EM_ARM) return littleEndian || this.header.flags.includes("EF_ARM_BE8");
    return littleEndian || machine === EM_AARCH64 || machine === EM_RISCV;
  }

  /** @internal The segment that loads an address, and how far in it is. */
  loadedAt(address: bigint): { owner: ElfSegment; offset: number } | undefined {
    const map = this.once("segmentMap", () => {
      const loads = this.segments.where({ type: "PT_LOAD" });
      return new AddressMap(loads.map((s) => ({ start: s.address, size: s.memorySize, owner: s })));
    });
    return map.find(address);
  }

  /** @internal The bytes that are loaded at an address. `what` names the fields that gave it. */
  loadedBytes(address: bigint, size: number, what: string): Uint8Array {
    const found = this.loadedAt(address);
    if (found && found.offset + size <= found.owner.fileSize) {
      return this.reader.read(found.owner.offset + found.offset, size, what).bytes;
    }
    if (found && found.offset >= found.owner.fileSize) return zeros(size, what);
    throw new ElfError(`${what} needs ${size} bytes at ${hex(address)}, which nothing holds.`);
  }

  /** @internal What a subclass knows about a function beyond what the file says. */
  annotationOf(_symbol: ElfSymbol): Annotation | undefined {
    return undefined;
  }

  /** @internal Remembers what `read` gives, or the error that it throws. */
  once<T>(key: string, read: () => T): T {
    if (!this.cache.has(key)) this.cache.set(key, attempt(read));
    const result = this.cache.get(key);
    if (result instanceof ElfError) throw result;
    return result as T;
  }

  /** @internal */
  protected get view(): Presenter["file"] {
    return this.presenter.file;
  }

  private readSections(): ElfSectionList {
    const { sections: headers, namesIndex } = this.reader;
    const names = new NameTable(this.reader, headers, namesIndex, "e_shstrndx");
    const unnamed = headers.find(({ nameOffset }) => !names.has(nameOffset));
    const problem =
      unnamed &&
      (names.problem ??
        new ElfError(
          `sh_name of section ${unnamed.index} is ${unnamed.nameOffset}, beyond the string table.`,
        ));
    const sections = headers.map((header) => new ElfSection(this, header, names));
    return ElfList.of(SECTIONS, this.presenter.section, sections, problem && [problem]);
  }
}
