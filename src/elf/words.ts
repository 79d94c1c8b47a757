/** Reads integers and strings from a run of bytes, in a file's class and byte order. */
import { viewOf } from "../support/bytes.js";
import { textOf } from "./text.js";

/** Longer names are cut, so that a table without terminators cannot make every name huge. */
export const LONGEST_NAME = 2 ** 16;

export interface Encoding {
  readonly is64: boolean;
  readonly littleEndian: boolean;
}

/** The caller checks that what it reads lies inside. */
export class Words {
  readonly is64: boolean;
  readonly littleEndian: boolean;
  readonly view: DataView;

  constructor(
    readonly bytes: Uint8Array,
    encoding: Encoding,
  ) {
    this.is64 = encoding.is64;
    this.littleEndian = encoding.littleEndian;
    this.view = viewOf(bytes);
  }

  u16(at: number): number {
    return this.view.getUint16(at, this.littleEndian);
  }

  u32(at: number): number {
    return this.view.getUint32(at, this.littleEndian);
  }

  /** A size or a file offset, of the class's width. Beyond 2^53 it is rounded. */
  word(at: number): number {
    if (!this.is64) return this.u32(at);
    const low = this.littleEndian ? at : at + 4;
    const high = this.littleEndian ? at + 4 : at;
    return this.u32(low) + this.u32(high) * 2 ** 32;
  }

  /** An address, of the class's width, with all its bits. */
  address(at: number): bigint {
    return this.is64 ? this.view.getBigUint64(at, this.littleEndian) : BigInt(this.u32(at));
  }

  signed(at: number): bigint {
    const { view, littleEndian } = this;
    return this.is64 ? view.getBigInt64(at, littleEndian) : BigInt(view.getInt32(at, littleEndian));
  }

  /** An unsigned integer of any size. */
  integer(at: number, size: number): bigint {
    let value = 0n;
    for (let i = 0; i < size; i++) {
      value = (value << 8n) | BigInt(this.bytes[at + (this.littleEndian ? size - 1 - i : i)]);
    }
    return value;
  }

  /** Stores the low bytes of a value. Only for bytes that are our own copy. */
  setInteger(at: number, size: number, value: bigint): void {
    for (let i = 0; i < size; i++, value >>= 8n) {
      this.bytes[at + (this.littleEndian ? i : size - 1 - i)] = Number(value & 0xffn);
    }
  }

  /** The text from `at` up to a zero byte, the end, or `longest` bytes. */
  string(at: number, longest = LONGEST_NAME): string {
    const { bytes } = this;
    if (!bytes[at]) return "";
    const limit = Math.min(bytes.length, at + longest);
    let end = at;
    while (end < limit && bytes[end] !== 0) end++;
    return textOf(bytes.subarray(at, end));
  }
}
