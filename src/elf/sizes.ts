/** What a program takes of a board's flash and RAM, by section and by symbol. */
import { demangle } from "./demangle.js";
import { type ElfError, ifIntact } from "./errors.js";
import type { ElfFile } from "./file.js";
import { ElfList, type ListKind } from "./list.js";
import { Places } from "./places.js";
import { Presented, type Presenter } from "./presenter.js";
import { SHF_ALLOC, SHF_EXECINSTR, SHF_WRITE, SHT_NOBITS } from "./reader.js";
import type { ElfSection } from "./section.js";

/** Stands for the bytes of a section that no symbol claims: padding, strings, and tables for the loader. */
export const UNCLAIMED = "(no symbol)";

/** What one section or symbol takes. In a difference, the numbers are changes, and can be negative. */
export interface ElfSize {
  /** The section's name, or the symbol's demangled name. */
  readonly name: string;
  /** The name of the section. */
  readonly section: string;
  /** Its bytes in flash. */
  readonly flash: number;
  /** Its bytes in RAM. */
  readonly ram: number;
  /** The same as plain data. */
  toJSON(): Record<string, unknown>;
}

/** Sections or symbols, the largest first. */
export type ElfSizeList = ElfList<ElfSize, "name" | "section" | "flash" | "ram">;

const SIZES: ListKind<ElfSize> = {
  noun: "entry",
  plural: "entries",
  keys: ["section", "name", "flash", "ram"],
  nameOf: ({ name }) => name,
};

type Share = Omit<ElfSize, "toJSON">;

/** A section; or a segment, where there are no sections. */
interface Area extends Share {
  /** The column that the `size` command counts it in. */
  readonly column: "text" | "data" | "bss" | undefined;
  /** The bytes of each symbol in it. */
  symbols(): [name: string, size: number][];
}

/** The flash and RAM that a file takes. It shows as treemaps of its sections and symbols. */
export class ElfSizes extends Presented {
  /** The bytes that are stored: code, constants, and the initial values of variables. */
  readonly flash: number;
  /** The bytes of variables, and of code that is copied to RAM. A stack or heap counts only if a section reserves it. */
  readonly ram: number;
  /** Code and constants, as the `size` command counts them. */
  readonly text: number;
  /** Variables with initial values, as `size` counts them. */
  readonly data: number;
  /** Variables that start as zeros, as `size` counts them. */
  readonly bss: number;
  /** What each section takes. */
  readonly sections: ElfSizeList;
  private readonly areas: readonly Area[];

  /** @internal */
  constructor(
    /** The file that is measured. */
    readonly file: ElfFile,
  ) {
    super();
    // A file whose section headers are damaged throws here.
    const areas = file.sections.length > 1 ? sectionAreas(file) : segmentAreas(file);
    const inColumn = (column: string): number =>
      total(areas, (area) => (area.column === column ? Math.max(area.flash, area.ram) : 0));
    this.areas = areas;
    this.flash = total(areas, ({ flash }) => flash);
    this.ram = total(areas, ({ ram }) => ram);
    this.text = inColumn("text");
    this.data = inColumn("data");
    this.bss = inColumn("bss");
    this.sections = listOf(areas, file, "sectionSize");
  }

  /** What each symbol takes. Bytes with several names count once, so these add up to the totals. */
  get symbols(): ElfSizeList {
    const { file } = this;
    return file.once("symbol sizes", () =>
      listOf(this.areas.flatMap(sharesOf), file, "symbolSize", file.symbols.problems),
    );
  }

  /** How this build differs from another: these sizes, less those. */
  diff(other: ElfSizes): ElfSizeDifference {
    if (other instanceof ElfSizes) return new ElfSizeDifference(this, other);
    throw new TypeError("diff() takes the sizes of another file: elf.sizes.diff(other.sizes).");
  }

  /** The totals and both lists, as plain data. */
  toJSON(): Record<string, unknown> {
    const { flash, ram, text, data, bss } = this;
    return {
      flash,
      ram,
      text,
      data,
      bss,
      sections: this.sections.toJSON(),
      symbols: this.symbols.toJSON(),
    };
  }

  /** @internal */
  protected get view(): Presenter["sizes"] {
    return this.file.presenter.sizes;
  }
}

/** What has grown and shrunk from one build to another. */
export class ElfSizeDifference extends Presented {
  /** How many more bytes of flash it takes. It is negative if it takes fewer. */
  readonly flash: number;
  /** How many more bytes of RAM it takes. */
  readonly ram: number;
  /** The sections that have changed. */
  readonly sections: ElfSizeList;
  /** The symbols that have changed, come or gone. */
  readonly symbols: ElfSizeList;

  /** @internal */
  constructor(
    /** The sizes that `diff` was called on. */
    readonly after: ElfSizes,
    /** The sizes that they are compared with. */
    readonly before: ElfSizes,
  ) {
    super();
    const changes = (list: "sections" | "symbols"): Share[] => [
      ...after[list],
      ...before[list].map((size) => ({ ...size, flash: -size.flash, ram: -size.ram })),
    ];
    this.flash = after.flash - before.flash;
    this.ram = after.ram - before.ram;
    this.sections = listOf(changes("sections"), after.file, "sectionChange");
    this.symbols = listOf(changes("symbols"), after.file, "symbolChange", [
      ...after.symbols.problems,
      ...before.symbols.problems,
    ]);
  }

  /** The totals and both lists, as plain data. */
  toJSON(): Record<string, unknown> {
    const { flash, ram } = this;
    return { flash, ram, sections: this.sections.toJSON(), symbols: this.symbols.toJSON() };
  }

  /** @internal */
  protected get view(): Presenter["sizeDifference"] {
    return this.after.file.presenter.sizeDifference;
  }
}

function total<T>(items: readonly T[], bytesOf: (item: T) => number): number {
  return items.reduce((sum, item) => sum + bytesOf(item), 0);
}

/** Adds up what has the same name, such as two files' `static int count`, and drops what takes nothing. */
function listOf(
  shares: readonly Share[],
  file: ElfFile,
  view: `${"section" | "symbol"}${"Size" | "Change"}`,
  problems?: readonly ElfError[],
): ElfSizeList {
  const sums = new Map<string, Share>();
  for (const { name, section, flash, ram } of shares) {
    const key = `${section}\0${name}`;
    const sum = sums.get(key) ?? { flash: 0, ram: 0 };
    sums.set(key, { name, section, flash: sum.flash + flash, ram: sum.ram + ram });
  }
  const weight = ({ flash, ram }: Share): number => Math.max(Math.abs(flash), Math.abs(ram));
  const sizes = [...sums.values()]
    .filter((share) => weight(share) > 0)
    .sort((a, b) => weight(b) - weight(a))
    .map(sizeOf);
  return ElfList.of(SIZES, file.presenter[view], sizes, problems);
}

/** A large program has 100,000 symbols, so a name is demangled only when it is read. */
function sizeOf({ name, section, flash, ram }: Share): ElfSize {
  const size = {
    get name() {
      return demangle(name);
    },
    section,
    flash,
    ram,
  };
  return Object.defineProperty(size, "toJSON", { value: () => ({ ...size }) }) as ElfSize;
}

function sharesOf({ section, flash, ram, symbols }: Area): Share[] {
  const claimed = symbols();
  const rest = Math.max(flash, ram) - total(claimed, ([, size]) => size);
  return [...claimed, [UNCLAIMED, rest] as const].map(([name, size]) => ({
    name,
    section,
    flash: flash && size,
    ram: ram && size,
  }));
}

function sectionAreas(file: ElfFile): Area[] {
  // Start-up code copies these from flash to the address that they run at.
  const copied = ifIntact(() =>
    file.segments
      .where((s) => s.type === "PT_LOAD" && s.physicalAddress !== s.address)
      .slice(0, 100),
  );
  const areas = file.sections
    .where(({ header }) => header.flags & SHF_ALLOC && header.type !== 0)
    .map((section): Area => {
      const { name, size, address, header } = section;
      const isStored = header.type !== SHT_NOBITS;
      const isWritable = (header.flags & SHF_WRITE) !== 0;
      const isCopied = copied?.find(
        (s) => address >= s.address && address < s.address + BigInt(s.fileSize),
      );
      return {
        name,
        section: name,
        flash: isStored ? size : 0,
        ram: isWritable || isCopied || !isStored ? size : 0,
        column: header.flags & SHF_EXECINSTR || !isWritable ? "text" : isStored ? "data" : "bss",
        symbols: () => symbolsIn(section),
      };
    });
  return file.isLinked ? areas : [...areas, commonArea(file)];
}

/** With -fcommon, an object leaves its zeroed variables for the linker to place. */
function commonArea(file: ElfFile): Area {
  const symbols = file.symbols
    .where((symbol) => symbol.isSpecial && symbol.sectionName.endsWith("COMMON"))
    .map(({ name, size }): [string, number] => [name, size]);
  const ram = total(symbols, ([, size]) => size);
  return {
    name: "COMMON",
    section: "COMMON",
    flash: 0,
    ram,
    column: undefined,
    symbols: () => symbols,
  };
}

function segmentAreas(file: ElfFile): Area[] {
  return file.segments
    .where({ type: "PT_LOAD" })
    .map(({ index, permissions, fileSize, memorySize }): Area[] => {
      const name = `segment ${index} (${permissions})`;
      const area = { name, section: name, symbols: () => [] };
      const isWritable = permissions.includes("w");
      return [
        {
          ...area,
          flash: fileSize,
          ram: isWritable ? fileSize : 0,
          column: isWritable ? "data" : "text",
        },
        { ...area, flash: 0, ram: Math.max(0, memorySize - fileSize), column: "bss" },
      ];
    })
    .flat();
}

/** Where symbols overlap, the bytes go to the one that starts first. */
function symbolsIn(section: ElfSection): [name: string, size: number][] {
  let end = 0;
  return Places.of(section.file)
    .within(section, 0, section.size)
    .flatMap((symbol): [string, number][] => {
      if (symbol.section !== section) return [];
      const start = Math.max(end, symbol.offsetInSection!);
      end = Math.max(start, Math.min(section.size, symbol.offsetInSection! + symbol.size));
      return end > start ? [[symbol.name, end - start]] : [];
    });
}
