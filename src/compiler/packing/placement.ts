/**
 * Moves a block's inputs to where its vectors want them. A variable may be in any slot, so a row of
 * a matrix can start on a vector's boundary, and a column can be a vector with no copying.
 */
import type { DataLayout } from "../data-layout.js";
import { Code } from "../instructions.js";
import type { Loose, Plan } from "./plan.js";

/** A run of slots, from `start` and before `end`. */
interface Run {
  readonly start: number;
  end: number;
}

export class Placement {
  /** The slot of each gathered vector. */
  readonly gathers = new Map<Loose, number>();
  /** The inputs that have found their place, by their first slots. */
  private readonly settled = new Map<number, number>();

  /** @param movable The slots that may move, and where each is now. */
  constructor(
    private readonly plan: Plan,
    private readonly movable: Map<number, number>,
    private readonly scalars: DataLayout,
    private readonly widest: DataLayout,
  ) {
    const runs: Run[] = [];
    const gathers = new Set<Loose>();
    const seen = new Map<number, Run>();
    for (const { operands } of plan.packs) {
      for (const source of operands) {
        if (source.type === "gather") gathers.add(source);
        if (source.type !== "adjacent" || plan.tape.code[source.members[0]] !== Code.load) continue;
        const start = plan.tape.b[source.members[0]];
        const end = start + source.members.length * scalars.slotBytes;
        const run = seen.get(start);
        if (run) run.end = Math.max(run.end, end);
        else seen.set(start, runs[runs.push({ start, end }) - 1]);
      }
    }
    for (const run of merged(runs)) this.align(run);
    for (const gather of gathers) this.gather(gather);
  }

  /** Where the contents of a slot are now. */
  addressOf(slot: number): number {
    return this.settled.get(slot) ?? slot;
  }

  /** A run is followed by zeros, so that the lanes beyond it do not compute with whatever is there. */
  private align({ start, end }: Run): void {
    const { slotBytes } = this.scalars;
    const slots = Array.from(
      { length: (end - start) / slotBytes },
      (_, k) => start + k * slotBytes,
    );
    const vectorBytes = this.widest.slotBytes;
    const address = slots.every((slot) => this.movable.has(slot))
      ? this.scalars.reserve(Math.ceil((end - start) / vectorBytes) * vectorBytes, vectorBytes)
      : start;
    for (const slot of slots) this.settle(slot, address + slot - start);
  }

  private gather(source: Loose): void {
    const { code, b: slots } = this.plan.tape;
    const address = this.widest.slot();
    this.gathers.set(source, address);
    source.members.forEach((value, lane) => {
      const slot = slots[value];
      if (code[value] === Code.load && this.movable.has(slot) && !this.settled.has(slot))
        this.settle(slot, address + lane * this.scalars.slotBytes);
    });
  }

  private settle(slot: number, address: number): void {
    this.settled.set(slot, address);
    if (address === slot) return;
    this.movable.set(slot, address);
    this.scalars.copySlot(address, slot);
  }
}

/** Runs that overlap must move together. */
function merged(runs: Run[]): Run[] {
  const result: Run[] = [];
  for (const run of runs.sort((x, y) => x.start - y.start)) {
    const last = result.at(-1);
    if (last && run.start < last.end) last.end = Math.max(last.end, run.end);
    else result.push(run);
  }
  return result;
}
