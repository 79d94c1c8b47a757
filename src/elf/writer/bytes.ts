import { concatBytes, encodeUtf8 } from "../../support/bytes.js";
import { alignUp } from "../../support/integers.js";

/** A growing list of little-endian fields. */
export class ByteWriter {
  length = 0;
  private readonly parts: Uint8Array[] = [];

  bytes(part: Uint8Array): this {
    this.parts.push(part);
    this.length += part.length;
    return this;
  }

  /** Appends each value as an unsigned integer of `size` bytes. */
  integers(size: number, ...values: number[]): this {
    for (const value of values) {
      this.bytes(Uint8Array.from({ length: size }, (_, i) => Math.floor(value / 256 ** i) % 256));
    }
    return this;
  }

  /** Appends an unsigned LEB128: seven bits a byte, with the top bit set in all but the last. */
  varint(value: number): this {
    return value < 0x80
      ? this.integers(1, value)
      : this.integers(1, value | 0x80).varint(value >>> 7);
  }

  /** Appends text and its closing zero, and gives the offset at which it starts. */
  string(text: string): number {
    const offset = this.length;
    this.bytes(encodeUtf8(`${text}\0`));
    return offset;
  }

  align(alignment: number): this {
    return this.bytes(new Uint8Array(alignUp(this.length, alignment) - this.length));
  }

  finish(): Uint8Array {
    return concatBytes(this.parts);
  }
}
