/** Code under construction: straight-line blocks, with control stencils between them. */
import type { Precision } from "../graph/interpreter.js";
import { allocate } from "./allocate.js";
import type { Architecture, Family, InstructionSet } from "./architectures/architecture.js";
import type { Assembly } from "./assembly.js";
import type { DataLayout } from "./data-layout.js";
import { regroup } from "./fast-math/regroup.js";
import { schedule } from "./schedule.js";
import { StencilLibrary } from "./stencil-library.js";
import { NONE, type Tape } from "./tape.js";
import { TapeBuilder } from "./tape-builder.js";

export interface CompileOptions {
  readonly architecture: Architecture;
  readonly instructionSet: InstructionSet;
  readonly precision: Precision;
  readonly fastMath: boolean;
}

/** A straight line of code on its way through the compiler, for those who want to watch. */
export interface Block {
  readonly tape: Tape;
  readonly schedule: Int32Array;
  /** The positions in the assembly of its first stencil, and of the one after its last. */
  readonly start: number;
  readonly end: number;
}

/** What all the routines of one program share. */
export interface Compilation {
  readonly options: CompileOptions;
  readonly assembly: Assembly;
  readonly watch?: (block: Block) => void;
}

/** The stencils of `stencils/control.c` and `stencils/kernels.h`. */
type Control =
  | "finish"
  | "repeat"
  | "clear"
  | "point"
  | "shift"
  | "seek"
  | "aim"
  | "rewind"
  | "inherit"
  | "align"
  | "step"
  | "overlap"
  | "span"
  | "launch"
  | "matmul";

const SMALL_BLOCK = 56;

/** Works on one data area with one family of stencils. No register is live between blocks. */
export class Routine {
  /** The open block. Its stencils are chosen when it is closed. */
  builder: TapeBuilder;
  private readonly library: StencilLibrary;

  constructor(
    readonly compilation: Compilation,
    readonly layout: DataLayout,
    family: Family,
    capacity = SMALL_BLOCK,
  ) {
    const { architecture, precision } = compilation.options;
    this.library = StencilLibrary.of(architecture, family, precision);
    this.builder = new TapeBuilder(layout, capacity);
  }

  closeBlock(): void {
    const { assembly, options, watch } = this.compilation;
    if (this.builder.tape.length === 0) return;
    const fused = options.instructionSet.fused && this.library.family.fused;
    const tape = options.fastMath ? regroup(this.builder, fused) : this.builder.tape;
    const start = assembly.label;
    const order = schedule(tape);
    allocate(tape, order, this.library, this.layout, assembly);
    watch?.({ tape, schedule: order, start, end: assembly.label });
    this.builder = new TapeBuilder(this.layout, SMALL_BLOCK);
  }

  /** Appends a control stencil. It runs before whatever is still in the open block. */
  control(name: Control, a = 0, b = 0, c = 0, target = 0): void {
    const { assembly } = this.compilation;
    assembly.add(this.library.named(name), a, b, c, target);
    assembly.cursor = name === "aim" ? a : NONE;
  }

  /** The place of the next stencil, as the target of a jump. */
  label(): number {
    const { assembly } = this.compilation;
    assembly.cursor = NONE;
    return assembly.label;
  }

  /** Runs `body`, which must close its last block, `count` times. */
  repeat(count: number, body: () => void): void {
    const counter = this.layout.word();
    this.control("clear", counter);
    const start = this.label();
    body();
    this.control("repeat", counter, this.layout.constant(count, "int"), 0, start);
  }

  /** Sets one pointer to another, plus some bytes. */
  shift(pointer: number, from: number, bytes = 0): void {
    this.control("shift", pointer, from, this.layout.constantWord(bytes));
  }
}
