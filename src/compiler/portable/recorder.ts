/** Keeps lowered code as it comes: a flat list of blocks and control operations, with jumps. */
import type { UserOperation } from "../../graph/operations.js";
import type { Control, Setting, Writer } from "../routine.js";
import type { Tape } from "../tape.js";

export interface BlockStep {
  readonly name: "block";
  readonly setting: Setting;
  readonly tape: Tape;
  readonly schedule: Int32Array;
}

/** `stencils/control.c` says what each does with `a`, `b` and `c`. */
export interface ControlStep {
  readonly name: Control;
  readonly setting: Setting;
  readonly a: number;
  readonly b: number;
  readonly c: number;
  /** A position in the list. */
  target: number;
}

export type Step = BlockStep | ControlStep;

export class Recorder implements Writer {
  readonly steps: Step[] = [];

  codeOf({ title }: UserOperation): never {
    throw new TypeError(
      `${title} is an operation in C, which is compiled to machine code only, and not to WebAssembly or by toC(). Compile for a processor, or write it with patchlab's functions.`,
    );
  }

  label(): number {
    return this.steps.length;
  }

  setTarget(position: number, target: number): void {
    (this.steps[position] as ControlStep).target = target;
  }

  block(setting: Setting, tape: Tape, schedule: Int32Array): void {
    this.steps.push({ name: "block", setting, tape, schedule });
  }

  control(setting: Setting, name: Control, a: number, b: number, c: number, target: number): void {
    this.steps.push({ name, setting, a, b, c, target });
  }
}
