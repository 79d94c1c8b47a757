/** WebAssembly's binary format: the codes that are written by hand, and a buffer to write them to. */
import { encodeUtf8 } from "../../support/bytes.js";

export const PREAMBLE = Uint8Array.of(0x00, 0x61, 0x73, 0x6d, 1, 0, 0, 0);

export const Section = { type: 1, import: 2, function: 3, export: 7, code: 10 } as const;
export const External = { function: 0, memory: 2, global: 3 } as const;
export const Type = {
  i32: 0x7f,
  f32: 0x7d,
  f64: 0x7c,
  v128: 0x7b,
  function: 0x60,
  none: 0x40,
} as const;

/** Arithmetic is not here: it is copied from the stencils. */
export const Opcode = {
  block: 0x02,
  loop: 0x03,
  if: 0x04,
  else: 0x05,
  end: 0x0b,
  br: 0x0c,
  brIf: 0x0d,
  call: 0x10,
  drop: 0x1a,
  select: 0x1b,
  localGet: 0x20,
  localSet: 0x21,
  localTee: 0x22,
  globalSet: 0x24,
  i32Const: 0x41,
  i64Const: 0x42,
  f32Const: 0x43,
  f64Const: 0x44,
  i32Eqz: 0x45,
  i32Eq: 0x46,
  i32LtS: 0x48,
  i32Add: 0x6a,
  i32Mul: 0x6c,
  /** The last of the plain numeric instructions, which start at `i32Eqz`. */
  i64Extend32S: 0xc4,
  saturating: 0xfc,
  vector: 0xfd,
} as const;

/** What follows `Opcode.vector`. */
export const VectorOpcode = { const: 12, shuffle: 13, anyTrue: 83 } as const;

/** The instructions that load and store each type. */
export const LOADS: Record<number, readonly number[]> = {
  [Type.i32]: [0x28],
  [Type.f32]: [0x2a],
  [Type.f64]: [0x2b],
  [Type.v128]: [Opcode.vector, 0],
};
export const STORES: Record<number, readonly number[]> = {
  [Type.i32]: [0x36],
  [Type.f32]: [0x38],
  [Type.f64]: [0x39],
  [Type.v128]: [Opcode.vector, 11],
};
/** These load one element of a type into every lane. */
export const SPLATS: Record<number, readonly number[]> = {
  [Type.f32]: [Opcode.vector, 9],
  [Type.f64]: [Opcode.vector, 10],
};

export class Encoder {
  length = 0;
  private buffer = new Uint8Array(256);

  byte(value: number): this {
    if (this.length === this.buffer.length) this.reserve(1);
    this.buffer[this.length++] = value;
    return this;
  }

  bytes(values: ArrayLike<number>): this {
    this.reserve(values.length);
    this.buffer.set(values, this.length);
    this.length += values.length;
    return this;
  }

  /** LEB128: seven bits a byte, with the top bit set in all but the last. */
  unsigned(value: number): this {
    for (; value >= 0x80; value >>>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value);
  }

  signed(value: number): this {
    for (; value >= 0x40 || value < -0x40; value >>= 7) this.byte((value & 0x7f) | 0x80);
    return this.byte(value & 0x7f);
  }

  /** Bytes after their count. */
  sized(values: ArrayLike<number>): this {
    return this.unsigned(values.length).bytes(values);
  }

  name(text: string): this {
    return this.sized(encodeUtf8(text));
  }

  /** A section that is a list of items. */
  section<T>(id: number, items: readonly T[], write: (out: Encoder, item: T) => void): this {
    const contents = new Encoder().unsigned(items.length);
    for (const item of items) write(contents, item);
    return this.byte(id).sized(contents.view());
  }

  view(): Uint8Array {
    return this.buffer.subarray(0, this.length);
  }

  private reserve(more: number): void {
    if (this.length + more <= this.buffer.length) return;
    const larger = new Uint8Array(4 * this.length + more);
    larger.set(this.buffer);
    this.buffer = larger;
  }
}

export class Decoder {
  position = 0;

  constructor(readonly source: Uint8Array) {}

  get done(): boolean {
    return this.position >= this.source.length;
  }

  byte(): number {
    return this.source[this.position++];
  }

  bytes(count: number): Uint8Array {
    return this.source.subarray(this.position, (this.position += count));
  }

  unsigned(): number {
    let value = 0;
    for (let weight = 1; ; weight *= 0x80) {
      const byte = this.byte();
      value += (byte & 0x7f) * weight;
      if (byte < 0x80) return value;
    }
  }

  sized(): Uint8Array {
    return this.bytes(this.unsigned());
  }

  list<T>(read: () => T): T[] {
    return Array.from({ length: this.unsigned() }, read);
  }
}
