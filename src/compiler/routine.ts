/** Code under construction: straight-line blocks, with control stencils between them. */
import type { Precision } from "../graph/interpreter.js";
import type { UserOperation } from "../graph/operations.js";
import type {
  Architecture,
  Family,
  InstructionSet,
  Processor,
} from "./architectures/architecture.js";
import type { DataLayout } from "./data-layout.js";
import { regroup } from "./fast-math/regroup.js";
import { schedule } from "./schedule.js";
import type { Tape } from "./tape.js";
import { TapeBuilder } from "./tape-builder.js";
import type { Watcher } from "./watcher.js";

export interface CompileOptions<P extends Processor = Architecture> {
  readonly architecture: P;
  readonly instructionSet: InstructionSet;
  readonly precision: Precision;
  readonly fastMath: boolean;
}

/** The data area that some code works on, and the family of instructions that it is made of. */
export interface Setting {
  readonly layout: DataLayout;
  readonly family: Family;
}

/** Takes the code as it is lowered, and makes stencils of it, or WebAssembly, or C. */
export interface Writer {
  readonly watcher?: Watcher;
  /** The code that stands for a user's operation on a tape. Throws if it cannot be written. */
  codeOf(op: UserOperation): number;
  /** Whether every slot is memory, which packed blocks and kernels may then read as an array. */
  readonly slotsAreMemory?: boolean;
  /** The place of what is written next, as the target of a jump. */
  label(): number;
  /** Points the jump at the label `position` to a label that came later. */
  setTarget(position: number, target: number): void;
  block(setting: Setting, tape: Tape, schedule: Int32Array): void;
  control(setting: Setting, name: Control, a: number, b: number, c: number, target: number): void;
}

/** What all the routines of one program share. */
export interface Compilation {
  readonly options: CompileOptions<Processor>;
  readonly writer: Writer;
}

/** The stencils of `stencils/control.c` and `stencils/kernels.h`. */
export type Control =
  | "finish"
  | "repeat"
  | "skip"
  | "jump"
  | "clear"
  | "point"
  | "shift"
  | "seek"
  | "gather"
  | "aim"
  | "rewind"
  | "inherit"
  | "align"
  | "step"
  | "overlap"
  | "span"
  | "launch"
  | "matmul"
  | "marked_matmul";

const SMALL_BLOCK = 56;

/** Works on one data area with one family of stencils. No register is live between blocks. */
export class Routine implements Setting {
  /** The open block. Its stencils are chosen when it is closed. */
  builder: TapeBuilder;

  /** @param pack May write a block itself, in vector instructions, and says whether it did. */
  constructor(
    readonly compilation: Compilation,
    readonly layout: DataLayout,
    readonly family: Family,
    capacity = SMALL_BLOCK,
    private readonly pack?: (exact: Tape, regrouped: Tape) => boolean,
  ) {
    this.builder = new TapeBuilder(layout, capacity);
  }

  closeBlock(): void {
    const { options, writer } = this.compilation;
    if (this.builder.tape.length === 0) return;
    const exact = this.builder.tape;
    const tape = options.fastMath ? regroup(exact, this, this.compilation) : exact;
    if (!this.pack?.(exact, tape)) writer.block(this, tape, schedule(tape));
    this.builder = new TapeBuilder(this.layout, SMALL_BLOCK);
  }

  /** Appends a control stencil. It runs before whatever is still in the open block. */
  control(name: Control, a = 0, b = 0, c = 0, target = 0): void {
    this.compilation.writer.control(this, name, a, b, c, target);
  }

  /** The place of the next stencil, as the target of a jump. */
  label(): number {
    return this.compilation.writer.label();
  }

  /**
   * Runs `body`, which must close its last block, `count` times.
   *
   * @param condition The slot of a bool. The loop ends early once that holds in no lane.
   */
  repeat(count: number, body: () => void, condition?: number): void {
    const counter = this.layout.word();
    this.control("clear", counter);
    const start = this.label();
    const step = (): void => {
      body();
      this.control("repeat", counter, this.layout.constant(count, "int"), 0, start);
    };
    if (condition === undefined) step();
    else this.when(condition, step);
  }

  /** Runs `body` if the bool in a slot holds in some lane, or else `otherwise`. Both close their blocks. */
  when(condition: number, body: () => void, otherwise?: () => void): void {
    const { writer } = this.compilation;
    const skip = this.label();
    this.control("skip", condition);
    body();
    const jump = this.label();
    if (otherwise) this.control("jump");
    writer.setTarget(skip, this.label());
    if (!otherwise) return;
    otherwise();
    writer.setTarget(jump, this.label());
  }

  /** Sets one pointer to another, plus some bytes. */
  shift(pointer: number, from: number, bytes = 0): void {
    this.control("shift", pointer, from, this.layout.constantWord(bytes));
  }
}
