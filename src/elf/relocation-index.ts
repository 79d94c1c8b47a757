/** All the relocation tables of a file: as one list, and by the place that they patch. */
import { compareBigints, lowerBound } from "../support/integers.js";
import { attempt, ElfError } from "./errors.js";
import type { ElfFile } from "./file.js";
import { ElfList, type ListKind } from "./list.js";
import { RelocationKinds } from "./machines/index.js";
import { type SectionHeader, SHT_RELR } from "./reader.js";
import { ElfRelocation, type ElfRelocationList } from "./relocation.js";
import { RelocationTable } from "./relocation-table.js";
import type { ElfSection } from "./section.js";
import { type Directory, holdsRelocations } from "./table-directory.js";

export class RelocationIndex {
  readonly problems: ElfError[];
  private readonly tables = new Map<SectionHeader, RelocationTable | ElfError>();
  private readonly intact: RelocationTable[] = [];
  /** The dynamic tables are under `undefined`. */
  private readonly byTarget = new Map<ElfSection | undefined, RelocationTable[]>();

  constructor(
    private readonly file: ElfFile,
    directory: Directory,
  ) {
    this.problems = [
      ...directory.problems.filter(({ message }) => /DT_(JMP|ANDROID_|C)?REL/.test(message)),
      ...unknownTables(file),
    ];
    let room = file.size;
    for (const header of directory.headers.filter(holdsRelocations)) {
      const table = attempt(() => new RelocationTable(file, header, room));
      this.tables.set(header, table);
      if (table instanceof ElfError) {
        this.problems.push(table);
        continue;
      }
      room -= table.cost;
      this.intact.push(table);
      if (!this.byTarget.has(table.target)) this.byTarget.set(table.target, []);
      this.byTarget.get(table.target)!.push(table);
    }
  }

  /** The entries of every table that can be read. Throws if there are only damaged ones. */
  all(): ElfRelocationList {
    const { intact, problems } = this;
    if (intact.length === 0 && problems.length > 0) throw problems[0];
    let total = 0;
    const ends = intact.map(({ length }) => (total += length));
    const tableOf = (position: number): number =>
      lowerBound(ends.length, (i) => ends[i] <= position);
    let k = 0;
    const read = (position: number): ElfRelocation => {
      // Most often it is the table of the entry before.
      if (position >= ends[k] || position < ends[k] - intact[k].length) k = tableOf(position);
      return new ElfRelocation(intact[k], position - ends[k] + intact[k].length);
    };
    return new ElfList(RELOCATIONS, this.file.presenter.relocation, total, read, problems);
  }

  entriesOf(header: SectionHeader): ElfRelocationList {
    const table = this.tables.get(header)!;
    if (table instanceof ElfError) throw table;
    return new ElfList(
      RELOCATIONS,
      this.file.presenter.relocation,
      table.length,
      (index) => new ElfRelocation(table, index),
    );
  }

  /** The entries that patch `size` bytes of a section, from `start` on. */
  within(section: ElfSection, start: number, size: number): ElfRelocationList {
    const { isLinked } = this.file;
    const targets = isLinked && section.hasAddresses ? [section, undefined] : [section];
    return this.between(targets, (isLinked ? section.address : 0n) + BigInt(start), size);
  }

  /** The dynamic entries that patch `size` bytes at an address. */
  loadedWithin(address: bigint, size: number): ElfRelocationList {
    return this.between([undefined], address, size);
  }

  private between(
    targets: (ElfSection | undefined)[],
    start: bigint,
    size: number,
  ): ElfRelocationList {
    const entries = targets
      .flatMap((target) => this.byTarget.get(target) ?? [])
      .flatMap((table) =>
        Array.from(table.between(start, start + BigInt(size)), (i) => new ElfRelocation(table, i)),
      )
      .sort((a, b) => compareBigints(a.offset, b.offset));
    return ElfList.of(RELOCATIONS, this.file.presenter.relocation, entries, this.problems);
  }
}

/** A section that is named like a relocation table, in an encoding that is not known here. */
function unknownTables(file: ElfFile): ElfError[] {
  if (!file.hasSections) return [];
  return file.sections
    .where(
      (s) =>
        s.header.type > SHT_RELR && !holdsRelocations(s.header) && /^\.c?rel[ar]?\./.test(s.name),
    )
    .map(
      ({ name, type }) =>
        new ElfError(`The relocations in ${name} cannot be read: its sh_type is ${type}.`),
    );
}

const RELOCATIONS: ListKind<ElfRelocation> = {
  noun: "relocation",
  keys: ["index", "symbol", "type", "offset", "addend", "section", "table"],
  constants: {
    type: ({ file: { reader, header }, type }) => [
      ...new Set([...RelocationKinds.of(reader.machine, reader.is64, header.raw).names, type]),
    ],
  },
  nameOf: ({ symbol }) => symbol?.name ?? "",
};
