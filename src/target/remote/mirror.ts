/** A program that is loaded in a runner, with a copy of its data area that is kept in step. */
import type { Compiled } from "../../compiler/compile.js";
import { HEADER_BYTES } from "../../compiler/data-layout.js";
import type { Assignment } from "../assignments.js";
import { ProgramMemory } from "../memory.js";
import type { Client } from "./client.js";
import { Region } from "./protocol.js";
import { type Range, rangesOf } from "./ranges.js";

/** Reading this many bytes too many is cheaper than another round trip. */
const READ_GAP = 128;

export class Mirror {
  readonly memory: ProgramMemory;
  /** Whether the program has run since the copy was made. */
  private stale = false;

  private constructor(
    readonly client: Client,
    readonly compiled: Compiled,
  ) {
    this.memory = new ProgramMemory(compiled, new Uint8Array(compiled.data.length));
  }

  static async load(client: Client, compiled: Compiled): Promise<Mirror> {
    const { code, data, dataSize } = compiled;
    const purpose = `load ${code.bytes.length} bytes of code and ${dataSize} bytes of data`;
    await client.allocate("load", [code.bytes.length, dataSize], purpose);
    await client.write(Region.code, 0, code.bytes);
    await client.ask("seal", [], "make the code executable");
    // The runner's memory starts as zeros.
    const end = data.findLastIndex((byte) => byte !== 0) + 1;
    await client.write(Region.data, HEADER_BYTES, data.subarray(HEADER_BYTES, end));
    return new Mirror(client, compiled);
  }

  /** The parts of the data area that a user can see. */
  visibleRanges(gap: number): Range[] {
    const { slots, previous } = this.compiled;
    return rangesOf([...slots.values(), ...previous.values()], this.compiled, gap);
  }

  /** The slots that these assignments change. */
  rangesWritten(assignments: readonly Assignment[]): Range[] {
    const slots = assignments.flatMap(([variable]) => this.compiled.slots.get(variable) ?? []);
    return rangesOf(slots, this.compiled);
  }

  async run(count: number): Promise<void> {
    for (let left = count; left > 0; left -= await this.client.run(left));
    this.memory.runs += count;
    this.stale ||= count > 0;
  }

  /** Brings the copy up to date. */
  async refresh(): Promise<void> {
    if (!this.stale) return;
    for (const { start, end } of this.visibleRanges(READ_GAP)) {
      await this.client.read(Region.data, start, this.memory.bytes.subarray(start, end));
    }
    this.stale = false;
  }

  async write(assignments: readonly Assignment[]): Promise<void> {
    // The copy remembers what the last run started from, and only a state's start changes.
    if (assignments.some(([node]) => this.compiled.previous.has(node))) await this.refresh();
    this.memory.write(assignments);
    for (const { start, end } of this.rangesWritten(assignments)) {
      await this.client.write(Region.data, start, this.memory.bytes.subarray(start, end));
    }
  }
}
