/** The control-flow graph of a function. */
import { hex } from "../format.js";
import { Presented, type View } from "../presenter.js";
import type { ElfSymbol } from "../symbol.js";
import type { BasicBlock } from "./blocks.js";
import type { ElfDisassembly } from "./disassembly.js";
import { type ElfInstruction, endOf } from "./instruction.js";

/** A run of instructions that is entered only at its top, and left only at its bottom. Calls do not end one. */
export interface ElfBlock {
  /** Its position among the function's blocks, which are in the order of their addresses. */
  readonly index: number;
  /** Where it starts. */
  readonly address: bigint;
  /** Its instructions. */
  readonly instructions: readonly ElfInstruction[];
  /** The blocks that can run next: first the one that its branch leads to, then the one it falls into. */
  readonly successors: readonly number[];
  /**
   * How it can leave the graph, if it can. "jump" goes to another function. "indirect" goes to places
   * that the graph does not know, most often through a register or a table.
   */
  readonly exit: "return" | "trap" | "jump" | "indirect" | undefined;
}

/** The blocks of a function and the branches between them. It shows as a diagram. */
export class ElfFlowGraph extends Presented {
  /** The function. */
  readonly symbol: ElfSymbol;
  /** Its blocks. The first is where it starts. */
  readonly blocks: readonly ElfBlock[];

  /** @internal */
  constructor(
    /** @internal */
    readonly code: ElfDisassembly,
    /** @internal */
    protected readonly view: View<ElfFlowGraph>,
  ) {
    super();
    this.symbol = code.symbol;
    const { blocks } = code.analysis;
    const indexes = new Map<BasicBlock | undefined, number>(
      blocks.map((block, index) => [block, index]),
    );
    this.blocks = blocks.map((block, index) => ({
      index,
      address: code.instructions[block.first].address,
      instructions: code.instructions.slice(block.first, block.end),
      successors: [
        ...new Set([block.taken, block.next].flatMap((each) => indexes.get(each) ?? [])),
      ],
      exit: exitOf(block, code),
    }));
  }

  /** False if an indirect jump, or an instruction that could not be decoded, may add edges. */
  get isComplete(): boolean {
    return this.blocks.every(
      ({ exit, instructions }) =>
        exit !== "indirect" && !instructions.some(({ undecoded }) => undecoded),
    );
  }

  /** The blocks as plain data. */
  toJSON(): Record<string, unknown>[] {
    return this.blocks.map(({ index, address, instructions, successors, exit }) => ({
      index,
      address: hex(address),
      instructions: instructions.map(({ mnemonic, operands }) => `${mnemonic} ${operands}`.trim()),
      successors,
      exit,
    }));
  }
}

function exitOf(
  { exit, taken }: BasicBlock,
  { analysis, instructions, symbol }: ElfDisassembly,
): ElfBlock["exit"] {
  if (exit === undefined || taken) return undefined;
  const { flow, hasHole } = analysis.steps[exit];
  if (flow!.kind === "return" || flow!.kind === "trap") return flow!.kind;
  const { target, refersTo, operands } = instructions[exit];
  // Hand-written x86 code sometimes jumps over a prefix, into the middle of an instruction.
  const isInside =
    target !== undefined && target > symbol.start && target < endOf(instructions.at(-1)!);
  if (isInside) return "indirect";
  const isTailCall =
    target !== undefined || refersTo?.endsWith("@got") || (hasHole && !/\[(?!rip)/.test(operands));
  return isTailCall ? "jump" : "indirect";
}
