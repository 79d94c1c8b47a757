/** Turns lowered code into an assembly of stencils. */
import type { UserOperation } from "../graph/operations.js";
import { allocate } from "./allocate.js";
import { Assembly } from "./assembly.js";
import type { CompileOptions, Control, Setting, Writer } from "./routine.js";
import { StencilLibrary } from "./stencil-library.js";
import { NONE, type Tape } from "./tape.js";
import type { Watcher } from "./watcher.js";

export class StencilWriter implements Writer {
  readonly assembly = new Assembly();
  readonly slotsAreMemory = true;

  constructor(
    private readonly options: CompileOptions,
    readonly watcher?: Watcher,
  ) {}

  label(): number {
    this.assembly.cursor = NONE;
    return this.assembly.label;
  }

  setTarget(position: number, target: number): void {
    this.assembly.setTarget(position, target);
  }

  codeOf(op: UserOperation): number {
    return this.assembly.userCodes.codeOf(op);
  }

  block(setting: Setting, tape: Tape, schedule: Int32Array): void {
    const { assembly, watcher } = this;
    const { layout } = setting;
    const starts = watcher && new Int32Array(schedule.length);
    const start = assembly.label;
    allocate(tape, schedule, this.libraryOf(setting), layout, assembly, starts);
    watcher?.block({ tape, schedule, layout, starts: starts!, start, end: assembly.label });
  }

  control(setting: Setting, name: Control, a: number, b: number, c: number, target: number): void {
    this.watcher?.control(this.assembly.label);
    this.assembly.add(this.libraryOf(setting).named(name), a, b, c, target);
    this.assembly.cursor = name === "aim" ? a : NONE;
  }

  private libraryOf({ family }: Setting): StencilLibrary {
    return StencilLibrary.of(this.options.architecture, family, this.options.precision);
  }
}
