/** A program that is loaded in a runner, with a copy of its data area that is kept in step. */
import { isWritten } from "../compiler/arrays/program-arrays.js";
import type { Compiled } from "../compiler/compile.js";
import { DATA_ALIGNMENT, HEADER_BYTES, writeScalar } from "../compiler/data-layout.js";
import type { FloatArray, Node } from "../graph/node.js";
import { arrayTypeOf } from "../runtime/array-store.js";
import type { Assignment } from "../runtime/assignments.js";
import { ProgramMemory } from "../runtime/memory.js";
import { alignUp } from "../support/integers.js";
import { sameBytes } from "../support/bytes.js";
import type { Client } from "./client.js";
import { Region, u32 } from "./protocol.js";
import { type Range, rangesOf } from "./ranges.js";

/** Reading this many bytes too many is cheaper than another round trip. */
const READ_GAP = 128;

/** A whole array, and its place behind the program's own data. */
export interface PlacedArray extends Range {
  readonly node: Node;
  readonly isOutput: boolean;
}

export class Mirror {
  /** Its bytes cover the arrays too. For an input, they are what the runner was last sent. */
  readonly memory: ProgramMemory;
  /** What the runner has changed since it was last fetched. */
  private scalarsAreStale = false;
  private staleArrays = new Set<PlacedArray>();

  private constructor(
    readonly client: Client,
    readonly compiled: Compiled,
    /** In the order of `compiled.arrays`. */
    readonly arrays: readonly PlacedArray[],
    size: number,
  ) {
    this.memory = new ProgramMemory(compiled, new Uint8Array(size));
  }

  static async load(client: Client, compiled: Compiled): Promise<Mirror> {
    const { code, data } = compiled;
    let size = compiled.dataSize;
    const arrays = compiled.arrays.map((array) => {
      const start = alignUp(size, DATA_ALIGNMENT);
      return { ...array, start, end: (size = start + array.byteLength) };
    });
    const purpose = `load ${code.bytes.length} bytes of code and ${size} bytes of data`;
    await client.allocate("load", [code.bytes.length, size], purpose);
    await client.write(Region.code, 0, code.bytes);
    await client.ask("seal", [], "make the code executable");
    // The runner's memory starts as zeros.
    const end = data.findLastIndex((byte) => byte !== 0) + 1;
    await client.write(Region.data, HEADER_BYTES, data.subarray(HEADER_BYTES, end));
    for (const { pointer, start, byteLength } of arrays) {
      await client.ask("bind", [pointer, start, byteLength].map(u32));
    }
    return new Mirror(client, compiled, arrays, size);
  }

  /** The scalars that a user can see. */
  visibleRanges(gap: number): Range[] {
    const { slots, previous } = this.compiled;
    return rangesOf([...slots.values(), ...previous.values()], this.compiled, gap);
  }

  /** Puts the assigned values in their places in `bytes`, and gives those places. */
  encode(assignments: readonly Assignment[], bytes: Uint8Array): Range[] {
    const { slots, options } = this.compiled;
    const view = new DataView(bytes.buffer);
    const scalars: number[] = [];
    const arrays = new Set<Range>();
    for (const [node, value] of assignments) {
      if (typeof value !== "number") {
        const array = this.arrays.find((each) => each.node === node);
        if (!array) continue;
        bytes.set(bytesOf(arrayTypeOf(options.precision).from(value)), array.start);
        arrays.add(array);
      } else if (slots.has(node)) {
        writeScalar(view, slots.get(node)!, value, node.kind, options.precision);
        scalars.push(slots.get(node)!);
      }
    }
    return [...rangesOf(scalars, this.compiled), ...arrays];
  }

  async write(assignments: readonly Assignment[]): Promise<void> {
    // The copy remembers what the last run started from, and only a state's start changes.
    if (assignments.some(([node]) => this.compiled.previous.has(node))) await this.refresh([]);
    this.memory.write(assignments);
    for (const range of this.encode(assignments, this.memory.bytes)) await this.send(range);
  }

  /** A tensor shares the user's typed array, which may have been changed in place. */
  async sendChangedArrays(): Promise<void> {
    const current = this.memory.arrays.forRun().map(bytesOf);
    for (const [i, array] of this.arrays.entries()) {
      const sent = this.part(array);
      if (array.isOutput || sameBytes(sent, current[i])) continue;
      const differs = (byte: number, k: number): boolean => byte !== current[i][k];
      const [first, last] = [sent.findIndex(differs), sent.findLastIndex(differs)];
      sent.set(current[i]);
      await this.send({ start: array.start + first, end: array.start + last + 1 });
    }
  }

  async run(count: number, interruption?: AbortSignal): Promise<void> {
    if (count === 0) return;
    await this.sendChangedArrays();
    for (let left = count; left > 0;) {
      interruption?.throwIfAborted();
      const done = await this.client.run(left);
      this.noteRuns(this.memory.runs + done);
      left -= done;
    }
  }

  noteRuns(total: number): void {
    this.memory.runs = total;
    this.scalarsAreStale = true;
    this.staleArrays = new Set(this.arrays.filter(isWritten));
  }

  /** Brings the copy up to date: all scalars, and the arrays among `nodes`. */
  async refresh(nodes: readonly Node[]): Promise<void> {
    const arrays = [...this.staleArrays].filter(({ node }) => nodes.includes(node));
    const scalars = this.scalarsAreStale ? this.visibleRanges(READ_GAP) : [];
    for (const range of [...scalars, ...arrays]) {
      await this.client.read(Region.data, range.start, this.part(range));
    }
    this.noteFetched(arrays);
  }

  /** The copy now has the scalars and these arrays, which go on to the typed arrays that users get. */
  noteFetched(arrays: readonly PlacedArray[]): void {
    this.scalarsAreStale = false;
    const stores = arrays.length > 0 ? this.memory.arrays.forRun() : [];
    for (const array of arrays) {
      bytesOf(stores[this.arrays.indexOf(array)]).set(this.part(array));
      this.staleArrays.delete(array);
    }
  }

  private send(range: Range): Promise<void> {
    return this.client.write(Region.data, range.start, this.part(range));
  }

  private part({ start, end }: Range): Uint8Array {
    return this.memory.bytes.subarray(start, end);
  }
}

function bytesOf({ buffer, byteOffset, byteLength }: FloatArray): Uint8Array {
  return new Uint8Array(buffer, byteOffset, byteLength);
}
