/**
 * Cuts a tape with packs into phases, each a tape for one family of instructions. Values cross from
 * one to the next in memory, where a vector's lanes are scalars side by side.
 */
import type { DataLayout } from "../data-layout.js";
import { Code } from "../instructions.js";
import { ARITY, NONE, Tape } from "../tape.js";
import { Placement } from "./placement.js";
import type { Loose, Pack, Plan, Source } from "./plan.js";

const { load: LOAD, store: STORE, read: READ, splat: SPLAT } = Code;

export interface Phase {
  readonly tape: Tape;
  /** The position of its family among the plan's, or NONE for scalars. */
  readonly width: number;
}

/** What the phases need of the program around them. */
export interface Place {
  readonly scalars: DataLayout;
  /** For each width. */
  readonly vectors: readonly DataLayout[];
  /** The slot of a pointer to the data area. */
  readonly base: number;
  /** The slots of inputs and results that may be elsewhere, and where each is now. */
  readonly movable: Map<number, number>;
  /** Says that a value of the first tape is computed as one of another. */
  copied(value: number, tape: Tape, copy: number): void;
}

/** Undefined if packs wait for each other, which the search for them cannot rule out. */
export function phasesOf(plan: Plan, place: Place): Phase[] | undefined {
  const timing = new Timing(plan);
  return timing.settle() ? new Splitter(plan, timing, place).run() : undefined;
}

const [UNSEEN, OPEN] = [-2, -1];

/** Gives each value and pack its earliest phase. The families take turns, starting with scalars. */
class Timing {
  /** By value, and then by pack. */
  readonly phases: Int32Array;
  /** The packs, by their positions in `phases`, operands first. */
  private readonly finished: number[] = [];
  readonly turns: number;
  last = 0;

  constructor(private readonly plan: Plan) {
    this.phases = new Int32Array(plan.tape.length + plan.packs.length).fill(UNSEEN);
    this.turns = plan.lanes.length + 1;
  }

  /** The position of a value, or of its pack, in `phases`. */
  itemOf(value: number): number {
    const { packOf, tape } = this.plan;
    return packOf[value] === NONE ? value : tape.length + packOf[value];
  }

  /** The first phase of a family, from this one on. */
  next(phase: number, width: number): number {
    return phase + ((((width + 1 - phase) % this.turns) + this.turns) % this.turns);
  }

  /** The first phase in which scalar code can use a value. */
  asScalar(value: number): number {
    return this.next(this.phases[this.itemOf(value)], NONE);
  }

  settle(): boolean {
    const { phases, plan } = this;
    const { tape } = plan;
    const stack: number[] = [];
    let isCircular = false;
    const need = (value: number): void => {
      const item = this.itemOf(value);
      if (phases[item] === UNSEEN) stack.push(item);
      else isCircular ||= phases[item] === OPEN;
    };
    for (let sink = 0; sink < tape.length && !isCircular; sink++) {
      if (tape.isSink(sink)) need(tape.a[sink]);
      while (stack.length > 0 && !isCircular) {
        const item = stack[stack.length - 1];
        const pack = item >= tape.length ? plan.packs[item - tape.length] : undefined;
        if (phases[item] !== UNSEEN) {
          if (phases[stack.pop()!] === OPEN) this.finish(item, pack);
          continue;
        }
        phases[item] = OPEN;
        if (!pack) for (let k = 0; k < ARITY[tape.code[item]]; k++) need(tape.operand(item, k));
        else
          for (let k = pack.operands.length - 1; k >= 0; k--)
            valuesOf(pack.operands[k]).forEach(need);
      }
    }
    return !isCircular;
  }

  /**
   * The packs in the order that they were found in, which keeps a matrix in registers while it is
   * used. One that its own phase uses again waits for its first user there.
   */
  packsInOrder(): number[] {
    const { phases, finished, plan } = this;
    const first = plan.tape.length;
    const ranks = new Int32Array(plan.packs.length);
    for (let i = finished.length - 1; i >= 0; i--) {
      const item = finished[i];
      const rank = (ranks[item - first] ||= item);
      for (const { type, members } of plan.packs[item - first].operands) {
        const operand = this.itemOf(members[0]);
        if (type !== "pack" || phases[operand] !== phases[item]) continue;
        ranks[operand - first] = Math.min(ranks[operand - first] || rank, rank);
      }
    }
    return finished.sort((x, y) => ranks[x - first] - ranks[y - first]);
  }

  private finish(item: number, pack: Pack | undefined): void {
    const { phases, plan } = this;
    let phase = 0;
    if (!pack) {
      for (let k = 0; k < ARITY[plan.tape.code[item]]; k++)
        phase = Math.max(phase, this.asScalar(plan.tape.operand(item, k)));
    } else {
      for (const source of pack.operands) {
        for (const value of valuesOf(source)) {
          const own = phases[this.itemOf(value)];
          phase = Math.max(
            phase,
            source.type === "pack"
              ? own
              : source.type === "gather"
                ? this.asScalar(value)
                : own + 1,
          );
        }
      }
      phase = this.next(phase, pack.width);
      this.finished.push(item);
    }
    this.last = Math.max(this.last, (phases[item] = phase));
  }
}

/** The values that must be ready for a source. One stands for all that come with it. */
function valuesOf({ type, members }: Source): readonly number[] {
  return type === "gather" ? members : [members[0]];
}

class Splitter {
  private readonly tapes: (Tape | undefined)[] = [];
  /** By the position in `phases`: the value in its own phase's tape, and the slot that keeps it. */
  private readonly copies: Int32Array;
  private readonly slots: Int32Array;
  private readonly gathered = new Set<Loose>();
  private readonly placement: Placement;
  private splats = 0;

  constructor(
    private readonly plan: Plan,
    private readonly timing: Timing,
    private readonly place: Place,
  ) {
    this.copies = new Int32Array(timing.phases.length);
    this.slots = new Int32Array(timing.phases.length);
    this.placement = new Placement(plan, place.movable, place.scalars, place.vectors.at(-1)!);
  }

  run(): Phase[] {
    const { plan, timing } = this;
    const { tape } = plan;
    const items: number[][] = [];
    const add = (item: number): unknown => (items[timing.phases[item]] ??= []).push(item);
    // Scalars keep their traced order, which the scheduler relies on.
    for (let value = 0; value < tape.length; value++)
      if (timing.phases[value] >= 0 && tape.code[value] !== LOAD) add(value);
    for (const item of timing.packsInOrder()) add(item);
    items.forEach((list, phase) => {
      for (const item of list) {
        if (item < tape.length) this.writeScalar(item, phase);
        else this.writePack(plan.packs[item - tape.length], item, phase);
      }
    });
    for (let sink = 0; sink < tape.length; sink++) if (tape.isSink(sink)) this.writeSink(sink);
    return this.tapes.flatMap((tape, phase) =>
      tape ? [{ tape, width: (phase % timing.turns) - 1 }] : [],
    );
  }

  private tapeOf(phase: number): Tape {
    return (this.tapes[phase] ??= new Tape(256));
  }

  private writeScalar(value: number, phase: number): void {
    const { tape } = this.plan;
    const code = tape.code[value];
    const arity = ARITY[code];
    const a = arity > 0 ? this.scalarIn(phase, tape.a[value]) : tape.a[value];
    const b = arity > 1 ? this.scalarIn(phase, tape.b[value]) : tape.b[value];
    const c = arity > 2 ? this.scalarIn(phase, tape.c[value]) : tape.c[value];
    this.copies[value] = this.tapeOf(phase).push(code, a, b, c);
    this.place.copied(value, this.tapeOf(phase), this.copies[value]);
  }

  private writePack({ members, operands, width }: Pack, item: number, phase: number): void {
    const [a, b, c] = operands.map((source) => this.vectorIn(phase, source, width));
    const tape = this.tapeOf(phase);
    this.copies[item] = tape.push(this.plan.tape.code[members[0]], a, b, c);
    for (const member of members) this.place.copied(member, tape, this.copies[item]);
  }

  /** What another phase reads, or may, is overwritten only in the last. */
  private writeSink(sink: number): void {
    const { plan, timing } = this;
    const { tape } = plan;
    const [value, slot] = [tape.a[sink], tape.b[sink]];
    const isFree = tape.code[sink] === STORE && tape.find(LOAD, NONE, slot) === NONE;
    if (isFree && plan.packOf[value] !== NONE && this.place.movable.has(slot)) {
      this.place.movable.set(slot, this.addressOf(value));
      return;
    }
    const phase = isFree ? timing.asScalar(value) : timing.next(timing.last, NONE);
    const address = tape.code[sink] === STORE ? this.placement.addressOf(slot) : slot;
    this.tapeOf(phase).push(tape.code[sink], this.scalarIn(phase, value), address, tape.c[sink]);
  }

  private scalarIn(phase: number, value: number): number {
    const { tape, packOf } = this.plan;
    const isHere =
      tape.code[value] !== LOAD && packOf[value] === NONE && this.timing.phases[value] === phase;
    if (isHere) return this.copies[value];
    const load = this.tapeOf(phase).push(LOAD, NONE, this.addressOf(value));
    if (tape.code[value] === LOAD && tape.constants.has(value))
      this.tapeOf(phase).constants.set(load, tape.constants.get(value)!);
    return load;
  }

  private vectorIn(phase: number, source: Source, width: number): number {
    const { place, timing } = this;
    const [tape, [first]] = [this.tapeOf(phase), source.members];
    // Reading a splat again is cheaper than keeping it, so no two are made the same instruction.
    if (source.type === "splat")
      return tape.push(SPLAT, -2 - this.splats++, this.addressOf(first), place.base);
    const item = timing.itemOf(first);
    if (source.type === "pack" && timing.phases[item] === phase) return this.copies[item];
    const address = source.type === "gather" ? this.gather(source) : this.addressOf(first);
    const isAligned = address % place.vectors[width].slotBytes === 0;
    return isAligned ? tape.push(LOAD, NONE, address) : tape.push(READ, NONE, address, place.base);
  }

  /** Where a value is kept once its phase is over. */
  private addressOf(value: number): number {
    const { plan, place, timing, slots } = this;
    if (plan.tape.code[value] === LOAD) return this.placement.addressOf(plan.tape.b[value]);
    const item = timing.itemOf(value);
    const pack = item === value ? undefined : plan.packs[plan.packOf[value]];
    if (slots[item] === 0) {
      slots[item] = (pack ? place.vectors[pack.width] : place.scalars).slot();
      this.tapeOf(timing.phases[item]).push(STORE, this.copies[item], slots[item]);
    }
    return slots[item] + (pack ? plan.laneOf[value] * place.scalars.slotBytes : 0);
  }

  /** Each lane is stored as early as it can be, so that the stores are done when the vector is loaded. */
  private gather(source: Loose): number {
    const { plan, place } = this;
    const slot = this.placement.gathers.get(source)!;
    if (this.gathered.has(source)) return slot;
    this.gathered.add(source);
    source.members.forEach((value, lane) => {
      const address = slot + lane * place.scalars.slotBytes;
      const number = plan.tape.constantIn(value);
      if (number !== undefined) return place.scalars.setScalar(address, number, "float");
      if (plan.tape.code[value] === LOAD && this.addressOf(value) === address) return;
      const phase = this.timing.asScalar(value);
      this.tapeOf(phase).push(STORE, this.scalarIn(phase, value), address);
    });
    return slot;
  }
}
