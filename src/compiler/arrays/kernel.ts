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
  withFewestAxes,
} from "./nest.js";

/**
 * A light body waits on loads: of the loop's own pointers, and of vectors that straddle two cache
 * lines. So in a long row it does several vectors a step, from where most of them are aligned.
 */
const LIGHT_BODY = 32;
const VECTORS_PER_STEP = 4;
const STEPS_IN_LONG_ROW = 3;

/** A pointer of the kernel. Streams that move alike through one array share it. */
interface Walker {
  readonly slot: number;
  readonly strides: readonly number[];
  /** The element that it starts at: the lowest of its streams, since a displacement has no sign. */
  readonly offset: number;
}

export function nestKernel(nest: Nest): KernelWriter {
  return (compilation) => new NestWriter(withFewestAxes(nest), compilation).write();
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
  private readonly walkers = new Map<Stream, Walker>();
  /** The slots of the inputs that are the same at every position. */
  private readonly uniforms = new Map<Node, number>();

  constructor(
    private readonly nest: Nest,
    private readonly compilation: Compilation,
  ) {
    const { instructionSet, precision } = compilation.options;
    const { packed, scalar } = instructionSet;
    this.shape = nest.outputs[0].layout.shape;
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
  }

  write(): DataLayout {
    const { nest, shape, routine } = this;
    this.inheritPointers();
    this.spreadUniforms();
    if (this.outerAxes === 0) {
      this.writeRow();
      const steps = Math.ceil(shape[0] / (this.vectors * routine.layout.lanes));
      return closeKernel(routine, nest.updates ? 1 : steps, costOf(nest));
    }
    for (const { slot, strides } of this.moving(0)) {
      routine.control("seek", slot, FIRST, routine.layout.constantWord(strides[0] * this.bytes));
    }
    routine.control("rewind");
    const start = routine.label();
    this.writeStep(0);
    routine.control("repeat", FIRST, LAST, 0, start);
    return closeKernel(routine, shape[0], hasIndependentRows(nest) ? costOf(nest) : 0);
  }

  private inheritPointers(): void {
    const { nest, routine } = this;
    const alike = new Map<string, Stream[]>();
    for (const stream of [...nest.inputs, ...nest.outputs]) {
      if (typeof stream === "number") continue;
      const key = `${stream.pointer} ${stream.layout.strides}`;
      alike.set(key, [...(alike.get(key) ?? []), stream]);
    }
    for (const streams of alike.values()) {
      const [{ pointer, layout }] = streams;
      const offset = streams.reduce(
        (lowest, each) => Math.min(lowest, this.startOf(each)),
        Infinity,
      );
      const walker = { slot: routine.layout.word(), strides: layout.strides, offset };
      routine.control(
        "inherit",
        walker.slot,
        pointer,
        routine.layout.constantWord(offset * this.bytes),
      );
      for (const stream of streams) this.walkers.set(stream, walker);
    }
  }

  /** The first element that a stream touches in its first row. */
  private startOf(stream: Stream): number {
    const { outputs, margins = [] } = this.nest;
    const columns = stream === outputs[0] ? margins.map(({ column }) => column) : [];
    return stream.layout.offset + Math.min(0, ...columns);
  }

  private spreadUniforms(): void {
    const { nest, routine } = this;
    const { tape } = routine.builder;
    nest.inputs.forEach((input, k) => {
      const changes = nest.updates && k === nest.inputs.length - 1;
      if (
        typeof input === "object" &&
        (changes || input.layout.strides.some((stride) => stride !== 0))
      )
        return;
      const value =
        typeof input === "number"
          ? tape.push(Code.splat, NONE, input, PARENT)
          : tape.push(Code.splat, NONE, ...this.addressOf(input));
      const slot = routine.layout.slot();
      tape.push(Code.store, value, slot);
      this.uniforms.set(nest.body.parameters[k], slot);
    });
    routine.closeBlock();
  }

  private addressOf(stream: Stream): [displacement: number, pointer: number] {
    const { slot, offset } = this.walkers.get(stream)!;
    return [(stream.layout.offset - offset) * this.bytes, slot];
  }

  private moving(axis: number): Walker[] {
    return [...new Set(this.walkers.values())].filter(({ strides }) => strides[axis] !== 0);
  }

  /** One position on an outer axis, which leaves the pointers at the next. */
  private writeStep(axis: number): void {
    const { routine, shape } = this;
    const next = axis + 1;
    if (next === shape.length - 1) this.writeMargins();
    if (next < this.outerAxes) routine.repeat(shape[next], () => this.writeStep(next));
    else if (next < shape.length) this.writeRow();
    else this.writeBody(routine);
    for (const { slot, strides } of new Set(this.walkers.values())) {
      const walked = next < this.outerAxes ? shape[next] * strides[next] : 0;
      if (strides[axis] !== walked)
        routine.shift(slot, slot, (strides[axis] - walked) * this.bytes);
    }
  }

  private writeMargins(): void {
    const { margins = [], outputs } = this.nest;
    if (margins.length === 0) return;
    const routine = this.scalarRoutine();
    const [displacement, pointer] = this.addressOf(outputs[0]);
    routine.control("rewind");
    for (const { column, value } of margins) {
      const { builder } = routine;
      builder.tape.push(
        Code.write,
        builder.constant(value),
        displacement + column * this.bytes,
        pointer,
      );
    }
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
      const [displacement, pointer] = this.addressOf(streamToAlign(nest, frame.lanes));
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
    for (let k = 0; k < vectors; k++) this.writeVector(routine, k * routine.layout.slotBytes);
    routine.closeBlock();
  }

  /** Adds to the open block the body for the elements that lie `ahead` bytes past `index`. */
  private writeVector(routine: Routine, ahead: number): void {
    const { body, inputs, outputs } = this.nest;
    const streams = new Map(
      body.parameters.map((parameter, k) => [parameter, inputs[k] as Stream]),
    );
    const source = (parameter: Node): number => {
      const stream = streams.get(parameter)!;
      const [displacement, pointer] = this.addressOf(stream);
      const { tape } = routine.builder;
      if (stream.layout.strides[this.outerAxes] === 0)
        return tape.push(Code.splat, NONE, displacement, pointer);
      return tape.push(Code.read, NONE, displacement + ahead, pointer);
    };
    const scope = new Scope(routine, body.outputs, { source });
    for (const [parameter, slot] of this.uniforms) {
      if (scope.order.has(parameter)) scope.bindSlot(parameter, slot);
    }
    scope.run();
    outputs.forEach((stream, k) => {
      const [displacement, pointer] = this.addressOf(stream);
      routine.builder.tape.push(
        Code.write,
        scope.valueOf(body.outputs[k]),
        displacement + ahead,
        pointer,
      );
    });
  }
}
