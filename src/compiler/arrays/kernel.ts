/** Writes the code of a loop nest: packed stencils along the rows, and pointers across them. */
import type { Node } from "../../graph/node.js";
import type { Family } from "../architectures/architecture.js";
import type { DataLayout } from "../data-layout.js";
import { Code } from "../instructions.js";
import { type Compilation, Routine } from "../routine.js";
import { Scope } from "../scope.js";
import { elementBytes, lanesOf } from "../stencil-library.js";
import { NONE } from "../tape.js";
import { closeKernel, FIRST, type KernelWriter, LAST, openKernel, PARENT } from "./frame.js";
import {
  bodyCost,
  costOf,
  endsInRows,
  hasIndependentRows,
  type Nest,
  type Stream,
  streamToAlign,
  streamsOf,
} from "./nest.js";
import { Walkers } from "./walkers.js";

/**
 * A light body waits on loads: of the loop's own pointers, and of vectors that straddle two cache
 * lines. So in a long row it does several vectors a step, from where most of them are aligned.
 */
const LIGHT_BODY = 32;
const VECTORS_PER_STEP = 4;
const STEPS_IN_LONG_ROW = 3;

export function nestKernel(nest: Nest): KernelWriter {
  return (compilation) => new NestWriter(nest, compilation).write();
}

class NestWriter {
  private readonly shape: readonly number[];
  /** How many axes are walked by moving the pointers. A row is walked by `index`. */
  private readonly outerAxes: number;
  private readonly family: Family;
  private readonly routine: Routine;
  private readonly bytes: number;
  /** How many vectors one step along a row does. */
  private readonly vectors: number;
  private readonly walkers: Walkers;
  /** The parameters that are in slots of the frame: carries, tables, and inputs that never change. */
  private readonly slots = new Map<Node, number>();

  constructor(
    private readonly nest: Nest,
    private readonly compilation: Compilation,
  ) {
    const { instructionSet, precision } = compilation.options;
    const { packed, scalar } = instructionSet;
    this.shape = nest.shape;
    this.outerAxes = this.shape.length - (endsInRows(nest) ? 1 : 0);
    const rowLength = this.shape[this.outerAxes] ?? 1;
    const canPack =
      packed?.precisions.includes(precision) && rowLength >= lanesOf(packed, precision);
    this.family = canPack ? packed! : scalar;
    this.routine = openKernel(compilation, this.family);
    this.bytes = elementBytes(precision);
    const { lanes } = this.routine.layout;
    const step = VECTORS_PER_STEP * lanes;
    // An update cannot end in a step that overlaps, so its steps must fit the row.
    const suits = nest.updates ? rowLength % step === 0 : rowLength >= STEPS_IN_LONG_ROW * step;
    this.vectors = lanes > 1 && suits && bodyCost(nest.body) <= LIGHT_BODY ? VECTORS_PER_STEP : 1;
    const streams = [nest, ...(nest.edges ?? [])].flatMap(streamsOf);
    this.walkers = new Walkers(this.routine, streams, this.outerAxes);
  }

  write(): DataLayout {
    const { nest, shape, routine, walkers } = this;
    for (const [table, { pointer, layout }] of nest.tables ?? [])
      this.slots.set(table, walkers.inherit(pointer, layout.offset));
    for (const each of [nest, ...(nest.edges ?? [])]) this.spreadUniforms(each);
    routine.closeBlock();
    if (this.outerAxes === 0) {
      this.writeRow();
      const steps = Math.ceil(shape[0] / (this.vectors * routine.layout.lanes));
      return closeKernel(routine, nest.updates ? 1 : steps, costOf(nest));
    }
    walkers.seekFirst();
    routine.control("rewind");
    const start = routine.label();
    this.writeStep(0);
    routine.control("repeat", FIRST, LAST, 0, start);
    this.handBackCarries();
    return closeKernel(routine, shape[0], hasIndependentRows(nest) ? costOf(nest) : 0);
  }

  /** Puts in slots the inputs that are the same at every position, and the first carries. */
  private spreadUniforms({ inputs, outputs, body, carried }: Nest): void {
    const { layout, builder } = this.routine;
    const varies = ({ pointer, layout }: Stream): boolean =>
      layout.strides.some((stride) => stride !== 0) || pointer === outputs[0]?.pointer;
    inputs.forEach((input, k) => {
      if (typeof input === "object" && k >= carried && varies(input)) return;
      const value =
        typeof input === "number"
          ? builder.tape.push(Code.splat, NONE, input, PARENT)
          : builder.tape.push(Code.splat, NONE, ...this.walkers.addressOf(input));
      const slot = layout.slot();
      builder.tape.push(Code.store, value, slot);
      this.slots.set(body.parameters[k], slot);
    });
  }

  private handBackCarries(): void {
    const { nest, routine } = this;
    const { builder } = routine;
    for (let k = 0; k < nest.carried; k++) {
      const carry = builder.load(this.slots.get(nest.body.parameters[k])!);
      builder.tape.push(Code.write, carry, ...this.walkers.addressOf(nest.inputs[k] as Stream));
    }
    routine.closeBlock();
  }

  /** One position on an outer axis, which leaves the pointers at the next. */
  private writeStep(axis: number): void {
    const { routine, shape } = this;
    const next = axis + 1;
    if (next < this.outerAxes) {
      routine.repeat(shape[next], () => this.writeStep(next));
    } else if (next < shape.length) {
      this.writeEdges();
      this.writeRow();
    } else {
      this.writeBody(routine);
    }
    this.walkers.advance(axis, next < this.outerAxes ? shape[next] : 0);
  }

  private writeEdges(): void {
    const { edges } = this.nest;
    if (!edges) return;
    const routine = this.scalarRoutine();
    routine.control("rewind");
    for (const edge of edges) this.writeVector(edge, routine, 0);
    routine.closeBlock();
  }

  private scalarRoutine(): Routine {
    const { compilation } = this;
    return new Routine(compilation, this.routine.layout, compilation.options.instructionSet.scalar);
  }

  /**
   * What is left after the last whole vector is done by one more vector that overlaps it. An update
   * must not be done twice, so there the rest is done by scalar stencils.
   */
  private writeRow(): void {
    const { routine, nest, bytes } = this;
    const { layout: frame } = routine;
    const length = this.shape.at(-1)! * bytes;
    let step = this.vectors * frame.slotBytes;
    let last = frame.constantWord(length - step);
    if (this.outerAxes === 0 && !nest.updates) {
      routine.control(
        "span",
        (last = frame.word()),
        frame.constantWord(length - step),
        frame.constantWord(step),
      );
    } else {
      routine.control("rewind");
    }
    const aligns = this.vectors > 1 && !nest.updates;
    if (aligns) {
      const [displacement, pointer] = this.walkers.addressOf(streamToAlign(nest, frame.lanes));
      this.writeBody(routine);
      routine.control("align", pointer, displacement, last);
    }
    let start = routine.label();
    this.writeBody(routine, this.vectors);
    if (aligns && this.outerAxes > 0) {
      // Every row has an end, so single vectors do it, and only the last of them is not aligned.
      const vector = frame.slotBytes;
      routine.control("step", frame.constantWord(length - step - vector), step, 0, start);
      [start, step, last] = [routine.label(), vector, frame.constantWord(length - vector)];
      this.writeBody(routine);
    }
    routine.control("step", last, step, 0, start);
    if (length % step === 0 && !aligns) return;
    if (!nest.updates) return routine.control("overlap", last, step, 0, start);

    const scalar = this.scalarRoutine();
    const rest = scalar.label();
    this.writeBody(scalar);
    scalar.control("step", frame.constantWord(length - bytes), bytes, 0, rest);
  }

  private writeBody(routine: Routine, vectors = 1): void {
    for (let k = 0; k < vectors; k++)
      this.writeVector(this.nest, routine, k * routine.layout.slotBytes);
    routine.closeBlock();
  }

  /** Adds to the open block the body for the elements that lie `ahead` bytes past `index`. */
  private writeVector(nest: Nest, routine: Routine, ahead: number): void {
    const { body, inputs, outputs, carried } = nest;
    const streams = new Map(
      body.parameters.map((parameter, k) => [parameter, inputs[k] as Stream]),
    );
    const source = (parameter: Node): number => {
      const stream = streams.get(parameter)!;
      const [displacement, pointer] = this.walkers.addressOf(stream);
      const { tape } = routine.builder;
      if (stream.layout.strides[this.outerAxes] === 0)
        return tape.push(Code.splat, NONE, displacement, pointer);
      return tape.push(Code.read, NONE, displacement + ahead, pointer);
    };
    const scope = new Scope(routine, body.outputs, { source });
    for (const [parameter, slot] of this.slots) {
      if (scope.order.has(parameter)) scope.bindSlot(parameter, slot);
    }
    scope.run();
    for (let k = 0; k < carried; k++)
      scope.store(body.outputs[k], this.slots.get(body.parameters[k])!);
    outputs.forEach((stream, k) => {
      const [displacement, pointer] = this.walkers.addressOf(stream);
      routine.builder.tape.push(
        Code.write,
        scope.valueOf(body.outputs[carried + k]),
        displacement + ahead,
        pointer,
      );
    });
  }
}
