/** Segments: the parts of a file as the loader sees them. */
import { SEGMENT_FLAGS, SEGMENT_TYPES } from "./constants/segments.js";
import { ElfError, ifIntact } from "./errors.js";
import type { ElfFile } from "./file.js";
import { hex } from "./format.js";
import { ElfItem } from "./item.js";
import { ElfList, type ListKind } from "./list.js";
import type { Presenter } from "./presenter.js";
import { SHF_ALLOC, SHF_TLS, SHT_NOBITS } from "./reader.js";
import { type Raw, readRecord, SEGMENT } from "./records.js";
import type { ElfSection, ElfSectionList } from "./section.js";
import type { Words } from "./words.js";

const MOST_PAIRS = 4_000_000;

/** A run of the file that the loader maps into memory or consults. */
export class ElfSegment extends ElfItem {
  /** Such as "PT_LOAD". */
  readonly type: string;
  /** Where its contents start in the file. */
  readonly offset: number;
  /** Its address in memory. */
  readonly address: bigint;
  /** Its physical address, such as its place in flash. */
  readonly physicalAddress: bigint;
  /** Its size in the file. */
  readonly fileSize: number;
  /** Its size in memory, where the excess is zeros. */
  readonly memorySize: number;
  /** Its address and its offset agree modulo this. */
  readonly alignment: number;
  private contents: Words | undefined;

  /** @internal */
  constructor(
    /** The file that it is in. */
    readonly file: ElfFile,
    /** Its position among the program headers. */
    readonly index: number,
    private readonly fields: Raw<typeof SEGMENT>,
  ) {
    super();
    this.type = SEGMENT_TYPES.of(fields.p_type, file.reader.machine).name;
    this.offset = Number(fields.p_offset);
    this.address = fields.p_vaddr;
    this.physicalAddress = fields.p_paddr;
    this.fileSize = Number(fields.p_filesz);
    this.memorySize = Number(fields.p_memsz);
    this.alignment = Number(fields.p_align);
  }

  get raw(): Raw<typeof SEGMENT> {
    return this.fields;
  }

  /** What it is for, in a few words. */
  get description(): string {
    return SEGMENT_TYPES.of(this.raw.p_type, this.file.reader.machine).description;
  }

  /** Such as `["PF_X", "PF_R"]`. */
  get flags(): readonly string[] {
    return SEGMENT_FLAGS.bits(this.raw.p_flags).map(({ name }) => name);
  }

  /** Such as "r-x". */
  get permissions(): string {
    return [..."rwx"].map((letter, i) => (this.raw.p_flags & (4 >> i) ? letter : "-")).join("");
  }

  /** Its bytes in the file, not a copy. */
  get data(): Uint8Array {
    return this.words.bytes;
  }

  /** The sections that lie inside it. */
  get sections(): ElfSectionList {
    return this.file.sections.where((section) => this.holds(section));
  }

  /** @internal */
  get extent(): string {
    return `Segment ${this.index} (p_offset, p_filesz)`;
  }

  /** @internal */
  get words(): Words {
    return (this.contents ??= this.file.reader.read(this.offset, this.fileSize, this.extent));
  }

  toJSON(): Record<string, unknown> {
    const { index, type, description, flags, offset, fileSize, memorySize, alignment } = this;
    const addresses = { address: hex(this.address), physicalAddress: hex(this.physicalAddress) };
    const sections = listedSections(this)?.map(({ name }) => name);
    const sizes = { fileSize, memorySize, alignment };
    return { index, type, description, flags, offset, ...addresses, ...sizes, sections };
  }

  /** @internal */
  protected get view(): Presenter["segment"] {
    return this.file.presenter.segment;
  }

  private holds(section: ElfSection): boolean {
    const { type, flags, offset, size } = section.header;
    const isThreadLocal = (flags & SHF_TLS) !== 0;
    const isLoaded = (flags & SHF_ALLOC) !== 0;
    if (type === 0 || this.type === "PT_PHDR") return false;
    if (this.type === "PT_TLS" && !isThreadLocal) return false;
    // Each thread gets its own .tbss, so the addresses that it claims belong to what follows it.
    if (this.type !== "PT_TLS" && isThreadLocal && type === SHT_NOBITS) return false;
    if (!isLoaded && /^PT_(LOAD|DYNAMIC|GNU_(?!PROPERTY))/.test(this.type)) return false;
    // An empty section at a boundary counts for the segment that starts there, if that is loaded.
    const least = size === 0 && /^PT_(DYNAMIC|NOTE)/.test(this.type) ? 1 : 0;
    const fits = (start: number, room: number): boolean =>
      start >= least && start + size <= room && (start < room || room === 0);
    if (type !== SHT_NOBITS && !fits(offset - this.offset, this.fileSize)) return false;
    return !isLoaded || fits(Number(section.address - this.address), this.memorySize);
  }
}

/** Tables leave the sections out where pairing them with every segment would take seconds. */
export function listedSections(segment: ElfSegment): ElfSectionList | undefined {
  const { file } = segment;
  return ifIntact(() =>
    file.sections.length * file.segments.length <= MOST_PAIRS ? segment.sections : undefined,
  );
}

type Key = "index" | "type" | "flags" | "offset" | "address" | "fileSize" | "memorySize";

/** A list of segments. `get` takes a type, such as "PT_DYNAMIC". */
export type ElfSegmentList = ElfList<ElfSegment, Key>;

const SEGMENTS: ListKind<ElfSegment> = {
  noun: "segment",
  keys: ["index", "type", "flags", "offset", "address", "fileSize", "memorySize"],
  constants: { type: () => SEGMENT_TYPES.all, flags: () => SEGMENT_FLAGS.all },
  nameOf: ({ type }) => type,
};

export function readSegments(file: ElfFile): ElfSegmentList {
  const { header, reader } = file;
  const { e_phoff, e_phentsize: size } = header.raw;
  const count = e_phoff === 0n ? 0 : header.segmentCount;
  const needed = reader.is64 ? 56 : 32;
  if (count > 0 && size < needed) {
    throw new ElfError(`e_phentsize is ${size}, but a program header takes ${needed} bytes.`);
  }
  const what = "The program header table (e_phoff, e_phnum)";
  const table = reader.read(Number(e_phoff), count * size, what);
  const segments = Array.from(
    { length: count },
    (_, index) => new ElfSegment(file, index, readRecord(SEGMENT, table, index * size)),
  );
  return ElfList.of(SEGMENTS, file.presenter.segment, segments);
}
