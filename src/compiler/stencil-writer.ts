/** Turns lowered code into an assembly of stencils. */
import { allocate } from "./allocate.js";
import { Assembly } from "./assembly.js";
import type { CompileOptions, Control, Setting, Writer } from "./routine.js";
import { StencilLibrary } from "./stencil-library.js";
import { NONE, type Tape } from "./tape.js";

/** A straight line of code on its way through the compiler, for those who want to watch. */
export interface Block {
  readonly tape: Tape;
  readonly schedule: Int32Array;
  /** The positions in the assembly of its first stencil, and of the one after its last. */
  readonly start: number;
  readonly end: number;
}

export class StencilWriter implements Writer {
  readonly assembly = new Assembly();

  constructor(
    private readonly options: CompileOptions,
    private readonly watch?: (block: Block) => void,
  ) {}

  label(): number {
    this.assembly.cursor = NONE;
    return this.assembly.label;
  }

  setTarget(position: number, target: number): void {
    this.assembly.setTarget(position, target);
  }

  block(setting: Setting, tape: Tape, schedule: Int32Array): void {
    const { assembly } = this;
    const start = assembly.label;
    allocate(tape, schedule, this.libraryOf(setting), setting.layout, assembly);
    this.watch?.({ tape, schedule, start, end: assembly.label });
  }

  control(setting: Setting, name: Control, a: number, b: number, c: number, target: number): void {
    this.assembly.add(this.libraryOf(setting).named(name), a, b, c, target);
    this.assembly.cursor = name === "aim" ? a : NONE;
  }

  private libraryOf({ family }: Setting): StencilLibrary {
    return StencilLibrary.of(this.options.architecture, family, this.options.precision);
  }
}
