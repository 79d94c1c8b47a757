/**
 * Turns jumps back into the loops and branches that they were lowered from. With one thread and no
 * care for alignment, the course of `index` is known here, and so are the frames of the kernels.
 */
import type { Node } from "../../graph/node.js";
import { viewOf } from "../../support/bytes.js";
import type { Processor } from "../architectures/architecture.js";
import { COUNT, FIRST, FRAME_BYTES, LAST } from "../arrays/frame.js";
import { lower, type Lowered } from "../compile.js";
import { type DataLayout, WORD_BYTES } from "../data-layout.js";
import type { CompileOptions, Setting } from "../routine.js";
import { lanesOf } from "../stencil-library.js";
import { Block, type Slots } from "./block.js";
import { type ControlStep, Recorder, type Step } from "./recorder.js";
import type { Condition, Matmul, Statement } from "./statements.js";

export interface NestedProgram {
  readonly lowered: Lowered;
  readonly statements: readonly Statement[];
  readonly slots: Slots;
}

export function lowerToStatements(
  outputs: readonly Node[],
  options: CompileOptions<Processor>,
): NestedProgram {
  const recorder = new Recorder();
  const lowered = lower(outputs, options, recorder);
  const nesting = new Nesting(recorder.steps, lowered);
  return { lowered, statements: nesting.routineAt(0), slots: nesting.slots };
}

class Nesting {
  readonly slots: Slots = { constants: new Map(), kinds: new Map() };
  private readonly data: DataView;
  /** By the position at which they start, the steps that close loops: the outermost is last. */
  private readonly loopEnds = new Map<number, number[]>();
  private readonly layouts = new Set<DataLayout>();
  private frame = 0;
  private index: number | "row" = 0;
  /** The frame that the next `launch` is for. */
  private aimedAt = 0;
  /** The position after the innermost `repeat`. */
  private exit: number | undefined = undefined;

  constructor(
    private readonly steps: readonly Step[],
    private readonly lowered: Lowered,
  ) {
    this.data = viewOf(lowered.data);
    for (const [node, slot] of [...lowered.slots, ...lowered.previous]) {
      this.slots.kinds.set(slot, node.kind);
    }
    steps.forEach((step, position) => {
      if (step.name !== "repeat" && step.name !== "step") return;
      this.loopEnds.set(step.target, [...(this.loopEnds.get(step.target) ?? []), position]);
    });
  }

  /** The program or the kernel that starts at a position. */
  routineAt(start: number): Statement[] {
    let end = start;
    while (this.steps[end].name !== "finish") end++;
    return this.between(start, end);
  }

  private between(start: number, end: number): Statement[] {
    const statements: Statement[] = [];
    for (let position = start; position < end;) {
      const close = this.loopEnds.get(position)?.findLast((each) => each < end);
      if (close === undefined) position = this.addStep(statements, position, end);
      else if (this.steps[close].name === "step") position = this.addRow(statements, close);
      else position = this.addRepeat(statements, close);
    }
    return statements;
  }

  /** Each of the `add` methods gives the position to go on from. */
  private addStep(statements: Statement[], position: number, end: number): number {
    const step = this.steps[position];
    this.noteConstants(step.setting.layout);
    if (step.name === "skip") return this.addSkip(statements, step, position, end);
    // A jump over an empty body does nothing.
    if (step.name === "jump" && step.target === position + 1) return position + 1;
    if (step.name === "block") {
      const site = { lanes: this.lanesIn(step.setting), frame: this.frame, index: this.index };
      const block = new Block(step.tape, step.schedule, site, this.slots);
      statements.push({ type: "block", block });
    } else {
      this.addControl(statements, step);
    }
    return position + 1;
  }

  private addControl(statements: Statement[], step: ControlStep): unknown {
    const { frame } = this;
    const { name, a, b, c, setting } = step;
    const pointer = frame + a;
    switch (name) {
      case "point":
        return statements.push({ type: "point", pointer, offset: frame + this.numberAt(b) });
      case "shift":
        return statements.push({
          type: "shift",
          pointer,
          from: frame + b,
          bytes: this.numberAt(c),
        });
      case "inherit":
        return statements.push({ type: "shift", pointer, from: b, bytes: this.numberAt(c) });
      case "seek":
        if (frame > 0 && b === FIRST) return undefined;
        return statements.push({
          type: "seek",
          pointer,
          steps: frame + b,
          bytes: this.numberAt(c),
        });
      case "gather":
        this.slots.kinds.set(frame + a, "float");
        return statements.push({
          type: "gather",
          elements: frame + a,
          table: frame + b,
          positions: frame + c,
          lanes: this.lanesIn(setting),
        });
      case "aim":
        return frame > 0 ? undefined : (this.aimedAt = offsetOf(statements.pop(), a));
      case "launch":
        return statements.push(this.kernelAt(step.target));
      case "matmul":
      case "marked_matmul":
        return statements.push(this.matmul(setting, name === "marked_matmul"));
      case "clear":
        return undefined;
      case "span":
        this.data.setInt32(pointer, this.numberAt(b), true);
        return (this.index = 0);
      case "rewind":
        return (this.index = 0);
      case "align":
        return (this.index = Math.min(
          this.fixedIndex() + setting.layout.slotBytes,
          this.numberAt(c),
        ));
      case "repeat":
      case "step":
      case "overlap":
      case "skip":
      case "jump":
      case "finish":
        throw unstructured(name);
      default:
        return name satisfies never;
    }
  }

  private matmul(setting: Setting, isMarked: boolean): Matmul {
    const { frame } = this;
    this.data.setInt32(frame + LAST, this.numberAt(COUNT), true);
    const word = (k: number): number => FRAME_BYTES + k * WORD_BYTES;
    const field = (k: number): number => this.numberAt(word(k));
    const [a, b] = [0, 1].map((k) => ({
      pointer: frame + word(k),
      strides: [field(6 + 2 * k), field(7 + 2 * k)],
      isMarked: field(10 + k) !== 0,
    }));
    const [rows, depth, columns] = [3, 4, 5].map(field);
    const [lanes, product] = [this.lanesIn(setting), frame + word(2)];
    return { type: "matmul", isMarked, frame, lanes, a, b, product, rows, depth, columns };
  }

  private kernelAt(start: number): Statement {
    this.frame = this.aimedAt;
    const body = this.routineAt(start);
    this.frame = this.index = 0;
    return { type: "kernel", body };
  }

  private addRepeat(statements: Statement[], close: number): number {
    const { b, target } = this.steps[close] as ControlStep;
    const count = this.numberAt(this.frame > 0 && b === LAST ? COUNT : b);
    const outerExit = this.exit;
    this.exit = close + 1;
    statements.push({ type: "repeat", count, body: this.between(target, close) });
    this.exit = outerExit;
    return close + 1;
  }

  private addRow(statements: Statement[], close: number): number {
    const { a, b: step, target } = this.steps[close] as ControlStep;
    const [first, last] = [this.fixedIndex(), this.numberAt(a)];
    const end = first + step * Math.max(1, Math.floor((last - first) / step) + 1);
    const overlaps = this.steps[close + 1].name === "overlap";
    const overlap = overlaps && end - step !== last ? last : undefined;
    this.index = "row";
    statements.push({ type: "row", first, step, end, overlap, body: this.between(target, close) });
    this.index = overlaps ? last : end;
    return close + (overlaps ? 2 : 1);
  }

  private addSkip(
    statements: Statement[],
    skip: ControlStep,
    position: number,
    end: number,
  ): number {
    const { a, target, setting } = skip;
    const condition: Condition = { slot: this.frame + a, lanes: this.lanesIn(setting) };
    if (target > end) {
      if (target !== this.exit) throw unstructured("skip");
      statements.push({ type: "exit", unless: condition });
      return position + 1;
    }
    const last = this.steps[target - 1];
    const hasOtherwise = last.name === "jump" && last.target > target;
    const after = hasOtherwise ? last.target : target;
    const body = this.between(position + 1, hasOtherwise ? target - 1 : target);
    statements.push({ type: "branch", condition, body, otherwise: this.between(target, after) });
    return after;
  }

  private noteConstants(layout: DataLayout): void {
    if (this.layouts.has(layout)) return;
    this.layouts.add(layout);
    for (const [slot, constant] of layout.constantsBySlot())
      this.slots.constants.set(this.frame + slot, constant);
  }

  private lanesIn({ family }: Setting): number {
    return lanesOf(family, this.lowered.options.precision);
  }

  /** The constant int or word in a slot. Every offset fits in 32 bits. */
  private numberAt(slot: number): number {
    return this.data.getInt32(this.frame + slot, true);
  }

  private fixedIndex(): number {
    if (this.index === "row") throw unstructured("step");
    return this.index;
  }
}

/** A kernel's frame is pointed to just before it is aimed at. */
function offsetOf(statement: Statement | undefined, pointer: number): number {
  if (statement?.type === "point" && statement.pointer === pointer) return statement.offset;
  throw unstructured("aim");
}

function unstructured(name: string): Error {
  return new Error(
    `The compiler made a "${name}" that fits no loop or branch. This is a fault in patchlab.`,
  );
}
