/** The compact encodings of relocation tables: RELR, CREL and Android's. */
import { EM_MIPS } from "./constants/header.js";
import type { ByteCursor } from "./cursor.js";
import { ElfError } from "./errors.js";
import type { ElfReader } from "./reader.js";
import { Words } from "./words.js";

/** Entries in the plain form of a REL or a RELA table. */
export interface PlainEntries {
  readonly words: Words;
  readonly hasAddends: boolean;
}

/**
 * An even word of a RELR table is an address. An odd one is a bitmap of the words that follow the
 * last address. Stops soon after `most` entries.
 */
export function unpackRelr(words: Words, most: number): BigUint64Array {
  const step = words.is64 ? 8n : 4n;
  const addresses: bigint[] = [];
  let next = 0n;
  for (let at = 0; at < words.bytes.length && addresses.length <= most; at += Number(step)) {
    const word = words.address(at);
    if ((word & 1n) === 0n) {
      addresses.push(word);
      next = word + step;
      continue;
    }
    for (let bits = word >> 1n, address = next; bits > 0n; bits >>= 1n, address += step) {
      if (bits & 1n) addresses.push(address);
    }
    next += (8n * step - 1n) * step;
  }
  return BigUint64Array.from(addresses);
}

/** Each entry holds how it differs from the one before, and starts with flags for what does. */
export function unpackCrel(reader: ElfReader, cursor: ByteCursor, most: number): PlainEntries {
  const header = cursor.varint();
  const hasAddends = (header & 4) !== 0;
  const table = new PlainTable(reader, hasAddends, Math.floor(header / 8), most, cursor.what);
  const flagBits = hasAddends ? 3n : 2n;
  let [offset, symbol, type, addend] = [0n, 0n, 0n, 0n];
  while (table.missing > 0) {
    const first = cursor.bigVarint();
    offset += first >> flagBits;
    if (first & 1n) symbol += cursor.signedVarint();
    if (first & 2n) type += cursor.signedVarint();
    if (first & 4n && hasAddends) addend += cursor.signedVarint();
    table.add(offset << BigInt(header & 3), infoOf(reader, symbol, type), addend);
  }
  return table;
}

const ANDROID_MAGIC = "APS2";
const SHARES_INFO = 1n;
const SHARES_STEP = 2n;
const SHARES_ADDEND = 4n;
const HAS_ADDEND = 8n;

/** The entries come in groups, each of which starts with what its entries have in common. */
export function unpackAndroid(
  reader: ElfReader,
  cursor: ByteCursor,
  hasAddends: boolean,
  most: number,
): PlainEntries {
  const { what } = cursor;
  if (cursor.words.string(cursor.skip(4), 4) !== ANDROID_MAGIC) {
    throw new ElfError(`The packed relocations of ${what} do not start with ${ANDROID_MAGIC}.`);
  }
  const next = (): bigint => cursor.signedVarint();
  const table = new PlainTable(reader, hasAddends, Number(next()), most, what);
  let [offset, addend] = [next(), 0n];
  while (table.missing > 0) {
    const [size, flags] = [Number(next()), next()];
    if (size < 0 || size > table.missing) {
      throw new ElfError(`A group of ${what} has ${size} relocations, of ${table.missing} left.`);
    }
    const step = flags & SHARES_STEP ? next() : undefined;
    const info = flags & SHARES_INFO ? next() : undefined;
    if (!(flags & HAS_ADDEND)) addend = 0n;
    else if (flags & SHARES_ADDEND) addend += next();
    for (let i = 0; i < size; i++) {
      offset += step ?? next();
      const ownInfo = info ?? next();
      if (flags & HAS_ADDEND && !(flags & SHARES_ADDEND)) addend += next();
      table.add(offset, ownInfo, addend);
    }
  }
  return table;
}

/** r_info as a word of the file. MIPS64 keeps its types' bytes in one order, whatever the file's. */
function infoOf({ is64, machine, littleEndian }: ElfReader, symbol: bigint, type: bigint): bigint {
  const [index, kind] = [BigInt.asUintN(32, symbol), BigInt.asUintN(32, type)];
  if (!is64) return (index << 8n) | (kind & 0xffn);
  if (machine !== EM_MIPS || !littleEndian) return (index << 32n) | kind;
  const reversed = [0n, 8n, 16n, 24n].reduce(
    (high, at) => (high << 8n) | ((kind >> at) & 0xffn),
    0n,
  );
  return (reversed << 32n) | index;
}

class PlainTable implements PlainEntries {
  readonly words: Words;
  private at = 0;

  constructor(
    private readonly reader: ElfReader,
    readonly hasAddends: boolean,
    /** How many entries are still to come. */
    public missing: number,
    most: number,
    what: string,
  ) {
    if (missing < 0 || missing > most) {
      throw new ElfError(`The count of ${what} is ${missing}, which this file has no room for.`);
    }
    const entrySize = (hasAddends ? 3 : 2) * reader.wordBytes;
    this.words = new Words(new Uint8Array(missing * entrySize), reader);
  }

  add(offset: bigint, info: bigint, addend: bigint): void {
    const { wordBytes } = this.reader;
    for (const value of this.hasAddends ? [offset, info, addend] : [offset, info]) {
      this.words.setInteger(this.at, wordBytes, value);
      this.at += wordBytes;
    }
    this.missing--;
  }
}
