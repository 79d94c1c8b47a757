/**
 * Works out the addresses that code refers to. Most processors build an address over several
 * instructions, so constants are followed through the registers, along every path. A register that
 * can hold different values at one instruction counts as unknown there.
 */
import type { BasicBlock, Step } from "./blocks.js";
import type { Reference, Registers } from "./sets/set.js";

/** What holds before any instruction has run. */
export interface Surroundings {
  readonly bits: number;
  /** If the code can be loaded anywhere, a plain number is no address in it. */
  readonly isMovable: boolean;
  /** The registers that the ABI sets at a function's start, and those that never change. */
  readonly atEntry: ReadonlyMap<string, bigint>;
  readonly fixed: ReadonlyMap<string, bigint>;
  constantAt(address: bigint, size: number): bigint | undefined;
}

type Values = Map<string, bigint>;

class KnownRegisters implements Registers {
  readonly isMovable: boolean;

  constructor(
    readonly values: Values,
    private readonly surroundings: Surroundings,
  ) {
    this.isMovable = surroundings.isMovable;
  }

  get(name: string): bigint | undefined {
    return this.values.get(name) ?? this.surroundings.fixed.get(name);
  }

  set(name: string, value: bigint | undefined): void {
    if (value === undefined) this.values.delete(name);
    else this.values.set(name, BigInt.asUintN(this.surroundings.bits, value));
  }

  forgetAll(): void {
    this.values.clear();
  }

  constantAt(address: bigint, size: number): bigint | undefined {
    return this.surroundings.constantAt(address, size);
  }
}

/** Keeps in `values` only what `other` agrees with. Says whether that lost anything. */
function narrow(values: Values, other: Values): boolean {
  const { size } = values;
  for (const [name, value] of values) if (other.get(name) !== value) values.delete(name);
  return values.size < size;
}

/** The address that each step refers to, if that is certain. */
export function referencesOf(
  steps: readonly Step[],
  blocks: readonly BasicBlock[],
  surroundings: Surroundings,
): (Reference | undefined)[] {
  const references = new Array<Reference | undefined>(steps.length).fill(undefined);
  const entries = new Map<BasicBlock, Values>();
  const pending = new Set<BasicBlock>();
  const reach = (block: BasicBlock, values: Values): void => {
    const known = entries.get(block);
    if (!known) entries.set(block, new Map(values));
    if (!known || narrow(known, values)) pending.add(block);
  };
  const isEntered = new Set(blocks.flatMap(({ taken, next }) => [taken, next]));
  // A jump through a table leads to blocks that no other instruction does.
  const cases = blocks.slice(1).filter((block) => !isEntered.has(block));
  let atTables: Values | undefined;

  for (const [i, start] of blocks.entries()) {
    if (!entries.has(start)) {
      // What is still out of reach, such as padding, is read on its own, and tells its successors nothing.
      if (i > 0) run(steps, start, new KnownRegisters(new Map(), surroundings), references);
      else reach(start, new Map(surroundings.atEntry));
    }
    for (const block of pending) {
      pending.delete(block);
      const registers = new KnownRegisters(new Map(entries.get(block)), surroundings);
      run(steps, block, registers, references);
      for (const successor of [block.taken, block.next])
        if (successor) reach(successor, registers.values);
      const exit = block.exit === undefined ? undefined : steps[block.exit];
      if (exit?.flow?.kind !== "jump" || exit.flow.target !== undefined || exit.hasHole) continue;
      const isNews = !atTables || narrow(atTables, registers.values);
      atTables ??= registers.values;
      if (isNews) for (const each of cases) reach(each, atTables);
    }
  }
  return references;
}

function run(
  steps: readonly Step[],
  { first, end }: BasicBlock,
  registers: KnownRegisters,
  references: (Reference | undefined)[],
): void {
  const { values } = registers;
  for (let i = first; i < end; i++) {
    const { instruction, set, flow, hasHole } = steps[i];
    const isOpaque = hasHole || instruction.undecoded !== undefined;
    const before = flow?.kind === "call" ? new Map(values) : undefined;
    references[i] = isOpaque ? undefined : set.follow(instruction, registers);
    if (isOpaque) registers.forgetAll();
    // A call clobbers registers once its delay slot has run. What the call itself set has its result.
    const delayed = steps[i - 1]?.flow;
    const clobbers =
      (before && !flow!.hasDelaySlot) || (delayed?.kind === "call" && delayed.hasDelaySlot);
    for (const [name, value] of clobbers ? values : []) {
      if (!set.preserved.test(name) && (!before || before.get(name) === value)) values.delete(name);
    }
  }
}
