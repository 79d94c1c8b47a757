/** Looks up what a relocation type means on a processor. */
import {
  EM_386,
  EM_AARCH64,
  EM_ARM,
  EM_AVR,
  EM_BPF,
  EM_LOONGARCH,
  EM_MIPS,
  EM_MSP430,
  EM_PPC,
  EM_PPC64,
  EM_RISCV,
  EM_S390,
  EM_X86_64,
} from "../constants/header.js";
import { type Reserved, unknown } from "../constants/names.js";
import { AARCH64 } from "./aarch64.js";
import { ARM } from "./arm.js";
import {
  DATA_FIELDS,
  type Field,
  type RelocationKind,
  type RelocationSet,
  UNKNOWN_FIELD,
} from "./field.js";
import { MIPS } from "./mips.js";
import { AVR, BPF, LOONGARCH, MSP430, MSP430X, PPC, PPC64, S390 } from "./others.js";
import { RISCV } from "./riscv.js";
import { X86, X86_64 } from "./x86.js";

export type { RelocationKind };

const SETS: Readonly<Record<number, RelocationSet>> = {
  [EM_386]: X86,
  [EM_MIPS]: MIPS,
  [EM_ARM]: ARM,
  [EM_X86_64]: X86_64,
  [EM_AARCH64]: AARCH64,
  [EM_RISCV]: RISCV,
  [EM_AVR]: AVR,
  [EM_MSP430]: MSP430,
  [EM_PPC]: PPC,
  [EM_PPC64]: PPC64,
  [EM_S390]: S390,
  [EM_LOONGARCH]: LOONGARCH,
  [EM_BPF]: BPF,
};

const MSP430X_FLAGS = 45;

const RESERVED: Readonly<Record<number, readonly Reserved[]>> = {
  [EM_ARM]: [
    [112, 127, "private"],
    [161, 176, "private"],
  ],
  [EM_AARCH64]: [
    [0xe000, 0xefff, "private"],
    [0xf000, 0xffff, "platform-specific"],
  ],
  [EM_RISCV]: [[192, 255, "vendor-specific"]],
  [EM_MIPS]: [
    [100, 113, "MIPS16"],
    [130, 177, "microMIPS"],
  ],
};

const TERMS: Readonly<Record<string, string>> = {
  S: "the symbol's value",
  A: "the addend",
  P: "the place being patched",
  Pa: "that place, rounded down to 4 bytes",
  B: "the address that the file or segment is loaded at",
  T: "1 for a Thumb function, else 0",
  L: "the symbol's PLT stub, or the symbol if it needs none",
  G: "the offset of the symbol's GOT entry",
  GOT: "the global offset table",
  GP: "the gp register",
  GP0: "the value of gp that the object was assembled for",
  EA: "the symbol's address before loading",
  V: "the value already there",
  Z: "the symbol's size",
  Page: "an address with its low 12 bits cleared",
  high: "(x + 0x8000) >> 16",
  got: "the address of a GOT entry that holds its argument",
  tprel: "the offset from the thread pointer",
  dtprel: "the offset in the module's thread-local block",
  module: "the number of the symbol's module",
  tlsgd: "a module number and an offset",
  tlsld: "a module number and 0",
  tlsdesc: "a function that finds the variable, and its argument",
  indirect: "what the function at that address returns",
  section: "the start of the symbol's section",
  sign: "a pointer with its authentication code",
};

/** Says what the letters in some formulas stand for. */
export function legendOf(calculations: readonly string[]): string {
  const used = new Set(calculations.flatMap((formula) => formula.match(/\b[A-Za-z]\w*/g) ?? []));
  const terms = Object.keys(TERMS).filter((term) => used.has(term));
  return terms.map((term) => `${term}: ${TERMS[term]}`).join(" · ");
}

const cache = new Map<string, RelocationKinds>();

export class RelocationKinds {
  /** By type. */
  private readonly kinds: (RelocationKind | undefined)[] = [];

  /** @param header Only MSP430 needs it: its tools have two numberings. */
  static of(
    machine: number,
    is64: boolean,
    header?: { e_flags: number; EI_OSABI: number },
  ): RelocationKinds {
    const isExtended =
      machine === EM_MSP430 &&
      header &&
      (header.EI_OSABI === 0 || (header.e_flags & 0xff) === MSP430X_FLAGS);
    const key = `${machine} ${is64} ${!!isExtended}`;
    if (!cache.has(key))
      cache.set(key, new RelocationKinds(machine, is64, isExtended ? MSP430X : SETS[machine]));
    return cache.get(key)!;
  }

  private constructor(
    private readonly machine: number,
    private readonly is64: boolean,
    private readonly set: RelocationSet | undefined,
  ) {
    if (!set) return;
    const word = this.word;
    const fields: Record<string, Field> = {
      ...DATA_FIELDS,
      ...set.fields,
      word,
      // What the loader overwrites is not an addend, even where it is not zero.
      slot: { ...word, addend: () => 0 },
      pair: { size: 2 * word.size, bits: 2 * word.bits },
    };
    let type = 0;
    for (const [, skipTo, name] of set.names?.matchAll(/(?:(\d+):)?(\w+)/g) ?? []) {
      type = skipTo ? Number(skipTo) : type + 1;
      this.kinds[type] = {
        name: set.prefix + name,
        calculation: "",
        description: "Known only by its name",
        field: UNKNOWN_FIELD,
      };
    }
    for (const line of set.lines().split("\n")) {
      const [head, calculation, description] = line.split(";").map((part) => part.trim());
      const [number, name, field] = head.split(" ");
      const kind = { name: set.prefix + name, calculation, description, field: fields[field] };
      this.kinds[Number(number)] = kind;
    }
  }

  /** The kind of every RELR entry. */
  get relative(): RelocationKind {
    if (this.set?.relative) return this.get(this.set.relative);
    const description = "Address inside this file, once loaded";
    return { name: "RELATIVE", calculation: "B + A", description, field: this.word };
  }

  /** See `RelocationSet.refine`. */
  get refine(): RelocationSet["refine"] {
    return this.set?.refine;
  }

  get names(): string[] {
    return this.kinds.flatMap((kind) => kind?.name ?? []);
  }

  get(type: number): RelocationKind {
    const known = this.kinds[type];
    if (known) return known;
    return {
      ...unknown(type, RESERVED[this.machine]),
      calculation: "",
      field: UNKNOWN_FIELD,
    };
  }

  /** The steps of an entry's type. MIPS64 has three: the result of each is the next one's addend. */
  steps(type: number): RelocationKind[] {
    if (!this.isPacked) return [this.get(type)];
    return [0, 8, 16].map((shift) => this.get((type >> shift) & 0xff));
  }

  /** The first step, and most often the only one. */
  first(type: number): RelocationKind {
    return this.get(this.isPacked ? type & 0xff : type);
  }

  private get isPacked(): boolean {
    return this.is64 && this.machine === EM_MIPS;
  }

  private get word(): Field {
    return this.is64 ? DATA_FIELDS.d64 : DATA_FIELDS.d32;
  }
}
