/** The memory and the float registers of the stepper's machine: bytes, and what type each holds. */
import { readScalar, writeScalar } from "../../compiler/data-layout.js";
import { elementBytes } from "../../compiler/stencil-library.js";
import type { Precision } from "../../graph/interpreter.js";
import type { Kind } from "../../graph/operations.js";

/** A scalar's type; a pointer-sized whole number; or an address. */
export type Content = Kind | "word" | "pointer";

const CONTENTS: readonly Content[] = ["float", "int", "bool", "word", "pointer"];
/** Nothing is smaller, or less aligned. */
const GRAIN = 4;

/** The types only decide how a number is shown. An instruction reads the bytes as it sees fit. */
export class Storage {
  readonly bytes: Uint8Array;
  readonly elementBytes: number;
  private readonly view: DataView;
  private readonly contents: Uint8Array;

  constructor(
    size: number,
    readonly precision: Precision,
  ) {
    this.bytes = new Uint8Array(size);
    this.view = new DataView(this.bytes.buffer);
    this.contents = new Uint8Array(Math.ceil(size / GRAIN));
    this.elementBytes = elementBytes(precision);
  }

  contentAt(address: number): Content {
    return CONTENTS[this.contents[address / GRAIN]];
  }

  /** Says what some bytes hold. */
  mark(address: number, content: Content, size = GRAIN): void {
    this.contents.fill(CONTENTS.indexOf(content), address / GRAIN, (address + size) / GRAIN);
  }

  /** A word or a pointer is its low half, as it is to a 32-bit processor. */
  read(address: number, content: Content): number {
    const kind = content === "word" || content === "pointer" ? "int" : content;
    return readScalar(this.view, address, kind, this.precision);
  }

  /** Writes an element of a register, a slot or an array. */
  write(address: number, value: number, kind: Kind): void {
    writeScalar(this.view, address, value, kind, this.precision);
    this.contents[address / GRAIN] = CONTENTS.indexOf(kind);
  }

  /** Writes the 32 bits of a counter, a word or a pointer. */
  writeWhole(address: number, value: number, content: Content): void {
    this.view.setInt32(address, value, true);
    this.contents[address / GRAIN] = CONTENTS.indexOf(content);
  }

  copy(to: number, from: number, lanes: number): void {
    const size = lanes * this.elementBytes;
    this.bytes.copyWithin(to, from, from + size);
    this.contents.copyWithin(to / GRAIN, from / GRAIN, (from + size) / GRAIN);
  }
}
