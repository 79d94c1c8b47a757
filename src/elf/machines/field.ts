/** The kinds of place that relocations patch, and how to read an addend out of each. */
import type { Meaning } from "../constants/names.js";

/** The bytes at a relocation's place. */
export interface Place {
  readonly view: DataView;
  readonly at: number;
  /** The byte order of data, and of instructions. They can differ on ARM. */
  readonly littleEndian: boolean;
  readonly littleEndianCode: boolean;
}

export interface Field {
  /** How many bytes hold the patched bits. */
  readonly size: number;
  /** How many bits are patched. */
  readonly bits: number;
  /** Reads the addend of a REL entry. */
  readonly addend?: (place: Place) => number | bigint;
}

export interface RelocationKind extends Meaning {
  /** The psABI's formula, or "" where nothing is computed or the type is unknown. */
  readonly calculation: string;
  readonly field: Field;
}

/** What, beside its type, can change the meaning of an entry. Each is looked up when asked for. */
export interface Circumstances {
  symbol(): { readonly name: string; readonly binding: string } | undefined;
  isInThumbCode(): boolean;
  /** The byte of the section that comes just before the place. */
  byteBefore(): number | undefined;
  /** In a 32-bit file, the last of the entries that follow this one at the same place. */
  lastOfChain(): RelocationKind | undefined;
}

/** What is known about one processor's relocations. */
export interface RelocationSet {
  readonly prefix: string;
  /** The type of every RELR entry. */
  readonly relative?: number;
  readonly fields?: Readonly<Record<string, Field>>;
  /** One type a line: `NUMBER NAME FIELD; calculation; description`. */
  lines(): string;
  /** Types that may have no line, in the order of their numbers. `7:NAME` skips ahead to 7. */
  readonly names?: string;
  /** What a type means in one entry, where that can differ from its line. */
  readonly refine?: (kind: RelocationKind, entry: Circumstances) => RelocationKind;
}

/** False for a type of which no more than the name is known. */
export function isUnderstood({ field }: RelocationKind): boolean {
  return field !== UNKNOWN_FIELD;
}

export const UNKNOWN_FIELD: Field = { size: 0, bits: 0 };

export function instruction({ view, at, littleEndianCode }: Place): number {
  return view.getUint32(at, littleEndianCode);
}

/** Whole integers. A table's `word` stands for the one that is as wide as an address. */
export const DATA_FIELDS: Readonly<Record<string, Field>> = {
  none: { size: 0, bits: 0, addend: () => 0 },
  d8: { size: 1, bits: 8, addend: ({ view, at }) => view.getInt8(at) },
  d16: { size: 2, bits: 16, addend: (p) => p.view.getInt16(p.at, p.littleEndian) },
  d32: { size: 4, bits: 32, addend: (p) => p.view.getInt32(p.at, p.littleEndian) },
  d64: { size: 8, bits: 64, addend: (p) => p.view.getBigInt64(p.at, p.littleEndian) },
};
