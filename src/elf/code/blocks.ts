/** Cuts a function into basic blocks: runs of instructions that are entered only at the top. */
import { type ElfInstruction, isData } from "./instruction.js";
import type { Flow, InstructionSet } from "./sets/set.js";

/** An instruction, with what it does to the flow of control. */
export interface Step {
  readonly instruction: ElfInstruction;
  readonly set: InstructionSet;
  readonly flow: Flow | undefined;
  /** Whether a relocation has yet to fill in some of its bits. */
  readonly hasHole: boolean;
}

export interface BasicBlock {
  /** The positions of its first step, and of the one after its last. */
  readonly first: number;
  readonly end: number;
  /** The position of the jump, return or trap that ends it. A delay slot may follow that. */
  readonly exit: number | undefined;
  /** The block that its jump leads to, and the one that it can fall into. */
  taken?: BasicBlock;
  next?: BasicBlock;
}

export function basicBlocks(steps: readonly Step[]): BasicBlock[] {
  const targets = new Set(steps.map(({ flow }) => flow?.target));
  const blocks: BasicBlock[] = [];
  for (let first = 0; first < steps.length;) {
    if (isData(steps[first].instruction)) first++;
    else first = blocks[blocks.push(blockAt(steps, first, targets)) - 1].end;
  }
  const byAddress = new Map(blocks.map((block) => [steps[block.first].instruction.address, block]));
  for (const [i, block] of blocks.entries()) {
    const flow = block.exit === undefined ? undefined : steps[block.exit].flow;
    if (flow?.target !== undefined) block.taken = byAddress.get(flow.target);
    const following = blocks.at(i + 1);
    if ((!flow || flow.isConditional) && following?.first === block.end) block.next = following;
  }
  return blocks;
}

function blockAt(
  steps: readonly Step[],
  first: number,
  targets: ReadonlySet<bigint | undefined>,
): BasicBlock {
  const continuesAt = (i: number): boolean =>
    i < steps.length && !isData(steps[i].instruction) && !targets.has(steps[i].instruction.address);
  for (let i = first; ; i++) {
    const { flow } = steps[i];
    if (flow && flow.kind !== "call") {
      return { first, end: flow.hasDelaySlot && continuesAt(i + 1) ? i + 2 : i + 1, exit: i };
    }
    if (!continuesAt(i + 1)) return { first, end: i + 1, exit: undefined };
  }
}
