/** Which instructions of a scalar tape go together in one vector instruction, and what that saves. */
import { Code, INSTRUCTIONS } from "../instructions.js";
import { ARITY, COMMUTES, NONE, type Tape } from "../tape.js";

/** Like instructions, one a lane. Each lane computes exactly what it did alone. */
export interface Pack {
  readonly type: "pack";
  readonly members: readonly number[];
  /** The position of its family among those of the plan. */
  readonly width: number;
  readonly operands: readonly Source[];
}

/** Values that are not a pack of the right width, as a vector. */
export interface Loose {
  /** One value in every lane; values that lie side by side in memory; or values to be put there. */
  readonly type: "splat" | "adjacent" | "gather";
  readonly members: readonly number[];
}

export type Source = Pack | Loose;

/** Costs are counted in instructions. A scalar product needs half a load besides. */
const PRODUCT_COST = 1.5;
const DIVISION_COST = 4;
const HELPER_COST = 30;
const PACKED_HELPER_COST = 45;
/** A vector that is loaded just after scalars were stored into it has to wait for them. */
const STALL_COST = 12;
/** Going on through values that have other users too finds chains, but can wander far. */
const MOST_SHARED_LEVELS = 3;
/** It takes this many packs to pay for a vector that is copied together. */
const FEWEST_SHARERS = 3;
const DEEPEST = 1000;

const LOAD = Code.load;
const COSTS = INSTRUCTIONS.map(({ name, form }) => {
  if (form === "transfer") return 0;
  if (form === "helper") return HELPER_COST;
  if (name === "div" || name === "sqrt" || name === "gate") return DIVISION_COST;
  return name === "mul" || name === "madd" || name === "msub" ? PRODUCT_COST : 1;
});

export const isHelper = (code: number): boolean => COSTS[code] === HELPER_COST;
export const isProduct = (code: number): boolean => COSTS[code] === PRODUCT_COST;

export class Plan {
  readonly packs: Pack[] = [];
  /** For each value, the position of its pack in `packs`, or NONE; and its lane there. */
  readonly packOf: Int32Array;
  readonly laneOf: Uint8Array;
  /** The instructions that the packs so far save. */
  gain = 0;
  /** Every gather that has been thought of, by its first member, and those that packs now pay for. */
  private readonly gathers = new Map<number, Loose[]>();
  private readonly paidFor = new Set<Loose>();
  /** The vectors of loose values that the packs on trial read. */
  private pending: Loose[] = [];
  /** Whether a value has its place in such a vector already. */
  private readonly isPlaced: Uint8Array;
  /** How many packs are expected to share the cost of a gather. */
  private sharers = 1;
  /** Whether a value is only stored. */
  private readonly isStored: Uint8Array;
  /** How many more values may be looked at in vain. It keeps code with no vectors in it quick to compile. */
  private fuel: number;
  private visited = 0;

  /**
   * @param lanes For each family of vector instructions, from the narrowest.
   * @param movable By their slots, the inputs that can be put where a vector wants them.
   */
  constructor(
    readonly tape: Tape,
    readonly uses: Int32Array,
    readonly lanes: readonly number[],
    private readonly elementBytes: number,
    private readonly movable: ReadonlyMap<number, unknown>,
  ) {
    this.packOf = new Int32Array(tape.length).fill(NONE);
    this.laneOf = new Uint8Array(tape.length);
    this.isPlaced = new Uint8Array(tape.length);
    this.isStored = new Uint8Array(tape.length);
    for (let sink = 0; sink < tape.length; sink++)
      if (tape.code[sink] === Code.store) this.isStored[tape.a[sink]] = +(uses[tape.a[sink]] === 1);
    this.fuel = 256 + tape.length / 8;
  }

  get isExhausted(): boolean {
    return this.fuel <= 0;
  }

  /** The narrowest family that holds so many values, or else the widest. */
  widthFor(count: number): number {
    const width = this.lanes.findIndex((lanes) => lanes >= count);
    return width < 0 ? this.lanes.length - 1 : width;
  }

  /**
   * Packs these values, and what they are computed from, if that saves anything. Gives the saving.
   *
   * @param keeps If false, it only finds the saving.
   * @param follows Whether they use a pack, whose lanes then need not be loaded.
   */
  tryToPack(
    members: readonly number[],
    width: number,
    sharers: number,
    keeps = true,
    follows = false,
  ): number {
    if (!this.areAlike(members)) return 0;
    const [count, before] = [this.packs.length, this.gain];
    this.sharers = sharers;
    this.pending = [];
    this.visited = 0;
    this.pack(members, width, 0, 0);
    // The vector is stored. That saves a store for each result, and most other lanes are loaded again.
    if (this.isStored[members[0]]) this.gain += members.length - 1;
    else if (!follows) this.gain -= 2 + members.length / 2;
    const saving = this.gain - before;
    if (saving <= 0) this.fuel -= this.visited;
    else if (keeps) this.fuel += this.visited / 2;
    if (saving <= 0 || !keeps) this.undo(count, before);
    else for (const source of this.pending) this.payFor(source);
    return saving;
  }

  private payFor(source: Loose): void {
    if (source.type === "gather") this.paidFor.add(source);
    for (const member of source.members) this.isPlaced[member] = 1;
  }

  private undo(count: number, gain: number): void {
    for (const { members } of this.packs.splice(count))
      for (const member of members) this.packOf[member] = NONE;
    this.gain = gain;
  }

  private gatherOf(members: readonly number[]): Loose {
    const others = this.gathers.get(members[0]) ?? [];
    const same = others.find(
      (other) =>
        other.members.length === members.length &&
        members.every((x, lane) => other.members[lane] === x),
    );
    if (same) return same;
    this.gathers.set(members[0], others);
    others.push({ type: "gather", members });
    return others[others.length - 1];
  }

  private areAlike(values: readonly number[]): boolean {
    const { code } = this.tape;
    const first = code[values[0]];
    if (!COSTS[first]) return false;
    for (let i = 0; i < values.length; i++) {
      const value = values[i];
      if (code[value] !== first || this.packOf[value] !== NONE) return false;
      for (let j = 0; j < i; j++) if (values[j] === value) return false;
    }
    return true;
  }

  private pack(
    members: readonly number[],
    width: number,
    depth: number,
    sharedLevels: number,
  ): Pack {
    const code = this.tape.code[members[0]];
    const operands: Source[] = [];
    const pack: Pack = { type: "pack", members, width, operands };
    this.visited += members.length;
    for (let lane = 0; lane < members.length; lane++) {
      this.packOf[members[lane]] = this.packs.length;
      this.laneOf[members[lane]] = lane;
    }
    this.packs.push(pack);
    this.gain +=
      members.length * COSTS[code] -
      (isHelper(code) ? PACKED_HELPER_COST : Math.floor(COSTS[code]));
    for (const values of this.operandsOf(members))
      operands.push(this.sourceOf(values, width, depth + 1, sharedLevels));
    return pack;
  }

  /** For each operand, its value in each lane. Operands that commute are put in the order that fits best. */
  private operandsOf(members: readonly number[]): number[][] {
    const { tape } = this;
    const code = tape.code[members[0]];
    const { a, b, c } = tape;
    const lists = [lanesOf(members, a)];
    if (ARITY[code] > 1) lists.push(lanesOf(members, b));
    if (ARITY[code] > 2) lists.push(lanesOf(members, c));
    if (!COMMUTES[code]) return lists;
    const left = lists[lists.length - 2];
    const right = lists[lists.length - 1];
    for (let lane = 1; lane < members.length; lane++) {
      const x = left[lane];
      const y = right[lane];
      if (
        this.fit(left[0], y) + this.fit(right[0], x) <=
        this.fit(left[0], x) + this.fit(right[0], y)
      )
        continue;
      left[lane] = y;
      right[lane] = x;
    }
    return lists;
  }

  private fit(x: number, y: number): number {
    return x === y ? 3 : +(this.tape.code[x] === this.tape.code[y]);
  }

  private sourceOf(members: number[], width: number, depth: number, sharedLevels: number): Source {
    const first = members[0];
    if (members[1] === first && members.every((member) => member === first)) {
      this.gain -= 1;
      return { type: "splat", members };
    }
    // What lies behind a shared value is packed just once.
    const sharers = sharedLevels > 0 ? 1 : Math.min(this.sharers, this.uses[first]);
    if (this.areAdjacent(members)) {
      const pack = this.packs[this.packOf[first]] as Pack | undefined;
      if (pack?.width === width && this.laneOf[first] === 0) return pack;
      this.gain -= 1 / sharers;
      const source: Loose = { type: "adjacent", members };
      if (!this.isPlaced[first]) this.pending.push(source);
      return source;
    }
    const cost = this.gatherCost(members) / sharers;
    const levels = sharedLevels + +(this.uses[first] > 1);
    if (levels <= MOST_SHARED_LEVELS && depth < DEEPEST && this.areAlike(members)) {
      const count = this.packs.length;
      const before = this.gain;
      const gathers = this.pending.length;
      const pack = this.pack(members, width, depth, levels);
      if (this.gain > before - cost) return pack;
      this.undo(count, before);
      this.pending.length = gathers;
    }
    const gather = this.gatherOf(members);
    if (this.paidFor.has(gather)) return gather;
    this.gain -= cost;
    this.pending.push(gather);
    return gather;
  }

  /** Whether values are consecutive slots, or consecutive lanes of one pack. */
  private areAdjacent(members: readonly number[]): boolean {
    const { tape, packOf, laneOf } = this;
    const [first] = members;
    if (tape.code[first] === LOAD)
      return members.every(
        (x, lane) =>
          tape.code[x] === LOAD && tape.b[x] === tape.b[first] + lane * this.elementBytes,
      );
    return (
      packOf[first] !== NONE &&
      members.every((x, lane) => packOf[x] === packOf[first] && laneOf[x] === laneOf[first] + lane)
    );
  }

  /** A constant or a moved input is there from the start, and any other value takes a load and a store. */
  private gatherCost(members: readonly number[]): number {
    const { code, constants } = this.tape;
    let [cost, isComputed] = [0, false];
    for (const member of members) {
      if (code[member] !== LOAD) isComputed = true;
      if (code[member] !== LOAD || !(constants.has(member) || this.canMove(member))) cost += 2;
    }
    return 1 + cost + (isComputed ? STALL_COST : cost / 4);
  }

  /** An input can move once. It stays if a few more uses may want it there, and could not pay to copy it. */
  private canMove(load: number): boolean {
    const others = this.uses[load] - this.sharers;
    const isWanted = others > 0 && others < FEWEST_SHARERS;
    return !isWanted && !this.isPlaced[load] && this.movable.has(this.tape.b[load]);
  }
}

function lanesOf(members: readonly number[], operands: Int32Array): number[] {
  const lanes = members.slice();
  for (let lane = 0; lane < lanes.length; lane++) lanes[lane] = operands[members[lane]];
  return lanes;
}
