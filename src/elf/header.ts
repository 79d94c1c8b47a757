/** The ELF header: what kind of file this is, and where its tables are. */
import { FILE_TYPES, headerFlags, MACHINES, SYSTEM_ABIS } from "./constants/header.js";
import { hex } from "./format.js";
import { ElfItem } from "./item.js";
import type { Presenter } from "./presenter.js";
import { type ElfReader, EXTENDED } from "./reader.js";
import { HEADER, IDENTIFICATION, type Raw, readRecord } from "./records.js";

/** The first bytes of an ELF file, decoded. */
export class ElfHeader extends ElfItem {
  /** The width of addresses. */
  readonly bits: 32 | 64;
  /** The order of bytes in a number. */
  readonly byteOrder: "little" | "big";
  /** Such as "ET_REL" for an object, or "ET_DYN" for a shared library. */
  readonly type: string;
  /** Such as "EM_X86_64". */
  readonly machine: string;
  /** The processor in words, such as "x86-64". */
  readonly architecture: string;
  /** Such as "ELFOSABI_GNU". */
  readonly osAbi: string;
  /** The address at which the program starts, or 0. */
  readonly entry: bigint;
  /** The processor's settings, such as "EF_RISCV_RVC". */
  readonly flags: readonly string[];
  private readonly fields: Raw<typeof IDENTIFICATION & typeof HEADER>;

  /** @internal */
  constructor(
    /** @internal */
    readonly reader: ElfReader,
    private readonly presenter: Presenter,
  ) {
    super();
    const { header, machine } = reader;
    const raw = { ...readRecord(IDENTIFICATION, header, 4), ...readRecord(HEADER, header, 16) };
    this.fields = raw;
    this.bits = reader.is64 ? 64 : 32;
    this.byteOrder = reader.littleEndian ? "little" : "big";
    this.type = FILE_TYPES.of(raw.e_type).name;
    this.machine = MACHINES.of(machine).name;
    this.architecture = MACHINES.find(machine)?.description ?? `processor ${hex(machine)}`;
    this.osAbi = SYSTEM_ABIS.of(raw.EI_OSABI, machine).name;
    this.entry = raw.e_entry;
    this.flags = headerFlags(raw.e_flags, machine).map(({ name }) => name);
  }

  get raw(): Raw<typeof IDENTIFICATION & typeof HEADER> {
    return this.fields;
  }

  /** The kind of file, in words. */
  get description(): string {
    return FILE_TYPES.of(this.raw.e_type).description;
  }

  /** @internal The number of program headers, which section 0 holds if it is large. */
  get segmentCount(): number {
    const { e_phnum } = this.raw;
    return e_phnum === EXTENDED ? (this.reader.sections[0]?.info ?? e_phnum) : e_phnum;
  }

  toJSON(): Record<string, unknown> {
    const { bits, byteOrder, type, description, machine, architecture, osAbi, flags } = this;
    const entry = hex(this.entry);
    return { bits, byteOrder, type, description, machine, architecture, osAbi, entry, flags };
  }

  /** @internal */
  protected get view(): Presenter["header"] {
    return this.presenter.header;
  }
}
