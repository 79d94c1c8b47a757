/** Reads fields one after another, out of bytes that may end too soon. */
import { ElfError } from "./errors.js";
import { textOf } from "./text.js";
import type { Words } from "./words.js";

/** Enough for 64 bits, and for the padding that assemblers add. */
const LONGEST_VARINT = 16;

export class ByteCursor {
  /** @param what How errors refer to these bytes, such as "section 3". */
  constructor(
    readonly words: Words,
    readonly what: string,
    public at = 0,
    readonly end = words.bytes.length,
  ) {}

  get isAtEnd(): boolean {
    return this.at >= this.end;
  }

  /** Moves past some bytes, and gives where they start. */
  skip(size: number): number {
    const { at, end } = this;
    if (!(size >= 0 && at + size <= end)) {
      throw new ElfError(
        `A field of ${this.what} needs ${size} bytes at offset ${at}, but its record ends at ` +
          `${end}. The file is truncated or damaged.`,
      );
    }
    this.at += size;
    return at;
  }

  /** A cursor over the next bytes, which this one moves past. */
  part(size: number): ByteCursor {
    const start = this.skip(size);
    return new ByteCursor(this.words, this.what, start, start + size);
  }

  u8(): number {
    return this.words.bytes[this.skip(1)];
  }

  u16(): number {
    return this.words.u16(this.skip(2));
  }

  u32(): number {
    return this.words.u32(this.skip(4));
  }

  /** An integer of any size, in the file's byte order. */
  integer(size: number): bigint {
    return this.words.integer(this.skip(size), size);
  }

  /** An unsigned LEB128: seven bits a byte, from the lowest. Beyond 2^53 it is rounded. */
  varint(): number {
    const first = this.u8();
    if (first < 0x80) return first;
    this.at--;
    return Number(this.bigVarint());
  }

  /** A LEB128 with all its bits. */
  bigVarint({ signed = false } = {}): bigint {
    let value = 0n;
    for (let bits = 0; bits < 7 * LONGEST_VARINT; bits += 7) {
      const byte = this.u8();
      value |= BigInt(byte & 0x7f) << BigInt(bits);
      if (byte < 0x80) return signed ? BigInt.asIntN(bits + 7, value) : value;
    }
    throw new ElfError(`The number before offset ${this.at} of ${this.what} does not end.`);
  }

  signedVarint(): bigint {
    return this.bigVarint({ signed: true });
  }

  /** Text that ends in a zero byte. */
  string(): string {
    const rest = this.words.bytes.subarray(this.at, this.end);
    const length = rest.indexOf(0);
    this.skip((length < 0 ? rest.length : length) + 1);
    return textOf(rest.subarray(0, length));
  }
}
