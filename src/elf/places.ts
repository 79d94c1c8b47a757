/** Finds the symbols at places in a file: at addresses, or in an object at offsets in sections. */
import { AddressMap, placeKey } from "./address-map.js";
import { ifIntact } from "./errors.js";
import type { ElfFile } from "./file.js";
import type { ElfSection } from "./section.js";
import type { ElfSymbol } from "./symbol.js";

/** The names that an assembler makes up, and the marks between code and data. */
const INTERNAL = /^(\.L|\$|$)/;

/** Of several names for one place, the highest is shown: `malloc`, and not `__libc_malloc`. */
function rankOf({ binding, name, size }: ElfSymbol): number {
  return 4 * Number(size > 0) + 2 * Number(binding !== "STB_LOCAL") + Number(name[0] !== "_");
}

export class Places {
  private readonly sized: AddressMap<ElfSymbol>;
  private readonly starts = new Map<bigint, ElfSymbol>();

  static of(file: ElfFile): Places {
    return file.once("places", () => new Places(file));
  }

  private constructor(private readonly file: ElfFile) {
    for (const symbol of ifIntact(() => file.symbols) ?? []) {
      // A thread-local symbol's address belongs to whatever follows its section.
      const hasPlace = !symbol.isSpecial && !(file.isLinked && symbol.type === "STT_TLS");
      if (!hasPlace || symbol.type === "STT_SECTION" || INTERNAL.test(symbol.name)) continue;
      const key = this.keyOf(symbol.sectionIndex, symbol.start);
      const other = this.starts.get(key);
      if (!other || rankOf(symbol) > rankOf(other)) this.starts.set(key, symbol);
    }
    this.sized = new AddressMap(
      [...this.starts].map(([start, owner]) => ({ start, size: owner.size, owner })),
    );
  }

  /** The symbol that starts at a place or holds it, and how far in the place is. */
  find(address: bigint, section?: ElfSection): { owner: ElfSymbol; offset: number } | undefined {
    const key = this.keyOf(section?.index, address);
    const owner = this.starts.get(key);
    return owner ? { owner, offset: 0 } : this.sized.find(key);
  }

  /** The symbols with bytes among `size` bytes of a section, from `start` on. */
  within(section: ElfSection, start: number, size: number): ElfSymbol[] {
    const { isLinked } = this.file;
    if (isLinked && !section.hasAddresses) return [];
    const key = this.keyOf(section.index, (isLinked ? section.address : 0n) + BigInt(start));
    return this.sized.overlapping(key, size).map(({ owner }) => owner);
  }

  private keyOf(sectionIndex: number | undefined, address: bigint): bigint {
    return placeKey(this.file.isLinked ? undefined : sectionIndex, address);
  }
}
