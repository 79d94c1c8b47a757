/** Hands out the slots of a data area, and remembers what they hold at first. */
import type { Precision } from "../graph/interpreter.js";
import type { Kind } from "../graph/operations.js";
import { alignUp } from "../support/integers.js";
import { elementBytes } from "./stencil-library.js";

/** The widest vector load, and a cache line. The runner aligns every data area to it. */
export const DATA_ALIGNMENT = 64;
/** Pointers and sizes take 8 bytes everywhere; a 32-bit processor reads the low half. */
export const WORD_BYTES = 8;
/** The slots that the runner fills: `patchlab_data_header` in `runner/core.h`. */
export const HEADER_BYTES = 2 * WORD_BYTES;

/** Writes one scalar as the stencils keep it. See `stencils/types.h`. */
export function writeScalar(
  view: DataView,
  offset: number,
  value: number,
  kind: Kind,
  precision: Precision,
): void {
  if (kind === "float") {
    if (precision === "f64") view.setFloat64(offset, value, true);
    else view.setFloat32(offset, value, true);
    return;
  }
  const bits = kind === "bool" ? -value : value;
  view.setInt32(offset, bits, true);
  if (precision === "f64") view.setInt32(offset + 4, bits >> 31, true);
}

export function readScalar(
  view: DataView,
  offset: number,
  kind: Kind,
  precision: Precision,
): number {
  if (kind === "int") return view.getInt32(offset, true);
  if (kind === "bool") return view.getInt32(offset, true) & 1;
  return precision === "f64" ? view.getFloat64(offset, true) : view.getFloat32(offset, true);
}

export interface Constant {
  readonly value: number;
  readonly kind: Kind;
}

export class DataLayout {
  size = HEADER_BYTES;
  readonly slotBytes: number;
  private view = new DataView(new ArrayBuffer(1024));
  /** A `Map` takes −0 for 0, so −0 has a key of its own. */
  private readonly constants: Record<Kind, Map<number | "-0", number>> = {
    float: new Map(),
    int: new Map(),
    bool: new Map(),
  };
  private readonly words = new Map<number, number>();
  private readonly freeSlots: number[] = [];

  /** @param lanes How many elements a slot holds. */
  constructor(
    readonly precision: Precision,
    readonly lanes = 1,
  ) {
    this.slotBytes = lanes * elementBytes(precision);
  }

  /** Reserves zeroed bytes. */
  reserve(bytes: number, alignment: number): number {
    const offset = alignUp(this.size, alignment);
    this.size = offset + bytes;
    if (this.size > this.view.byteLength) {
      const larger = new Uint8Array(2 * this.size);
      larger.set(new Uint8Array(this.view.buffer));
      this.view = new DataView(larger.buffer);
    }
    return offset;
  }

  /** A slot of its own for one value. */
  slot(): number {
    return this.reserve(this.slotBytes, this.slotBytes);
  }

  /** A slot that starts with `value` in every lane. */
  initialized(value: number, kind: Kind): number {
    const offset = this.slot();
    const step = elementBytes(this.precision);
    for (let lane = 0; lane < this.lanes; lane++) this.setScalar(offset + lane * step, value, kind);
    return offset;
  }

  /** The one slot that holds this constant. */
  constant(value: number, kind: Kind): number {
    const key = Object.is(value, -0) ? "-0" : value;
    let offset = this.constants[kind].get(key);
    if (offset === undefined)
      this.constants[kind].set(key, (offset = this.initialized(value, kind)));
    return offset;
  }

  /** The slots that `constant` has handed out. */
  *constantsBySlot(): Generator<[slot: number, constant: Constant]> {
    for (const kind of ["float", "int", "bool"] as const) {
      for (const [key, slot] of this.constants[kind]) yield [slot, { value: Number(key), kind }];
    }
  }

  /** Whether a slot holds an int or a bool constant; undefined for any other. */
  kindOfConstant(offset: number): Kind | undefined {
    const holds = (kind: Kind): boolean => [...this.constants[kind].values()].includes(offset);
    return (["int", "bool"] as const).find(holds);
  }

  /** A pointer-sized slot of its own. */
  word(): number {
    return this.reserve(WORD_BYTES, WORD_BYTES);
  }

  setWord(offset: number, value: number): void {
    this.view.setBigInt64(offset, BigInt(value), true);
  }

  setScalar(offset: number, value: number, kind: Kind): void {
    writeScalar(this.view, offset, value, kind, this.precision);
  }

  /** Gives one slot the bytes that another starts with. */
  copySlot(to: number, from: number): void {
    for (let k = 0; k < this.slotBytes; k += 4)
      this.view.setInt32(to + k, this.view.getInt32(from + k));
  }

  setInt(offset: number, value: number): void {
    this.view.setInt32(offset, value, true);
  }

  /** The one pointer-sized slot that holds this whole number. */
  constantWord(value: number): number {
    let offset = this.words.get(value);
    if (offset === undefined) {
      this.words.set(value, (offset = this.word()));
      this.setWord(offset, value);
    }
    return offset;
  }

  /** A slot for a spilled register. The one released last is reused first, while it is in cache. */
  borrow(): number {
    return this.freeSlots.pop() ?? this.slot();
  }

  release(offset: number): void {
    this.freeSlots.push(offset);
  }

  /** Copies another layout into this one, and gives its offset. */
  embed(inner: DataLayout): number {
    const image = inner.image();
    const offset = this.reserve(image.length, DATA_ALIGNMENT);
    new Uint8Array(this.view.buffer).set(image, offset);
    return offset;
  }

  /** The bytes that the data area starts with. */
  image(): Uint8Array {
    return new Uint8Array(this.view.buffer, 0, this.size);
  }
}

/** Hands out slots for whole vectors, in the data area of scalar code. */
export class WideLayout extends DataLayout {
  constructor(
    private readonly base: DataLayout,
    lanes: number,
  ) {
    super(base.precision, lanes);
  }

  override reserve(bytes: number, alignment: number): number {
    return this.base.reserve(bytes, alignment);
  }

  override setScalar(offset: number, value: number, kind: Kind): void {
    this.base.setScalar(offset, value, kind);
  }
}
