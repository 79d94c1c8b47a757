/** Lowers the array nodes of one scope: views to layouts, and the rest to kernels. */
import { leakedParameter } from "../../graph/bodies.js";
import type { Window } from "../../graph/details.js";
import { dense, elementsOf, type Layout } from "../../graph/layout.js";
import { is, type Node, type Structure } from "../../graph/node.js";
import { COMBINERS, fillOf } from "../../graph/structures.js";
import { originOf } from "../../graph/updates.js";
import type { BodyArrays } from "../control-flow.js";
import { Code } from "../instructions.js";
import type { ArrayLowering, Scope } from "../scope.js";
import { NONE } from "../tape.js";
import { enterBranch, enterLoop } from "./bodies.js";
import { Buffers, type Place, startsBuffer, wholeBuffer } from "./buffers.js";
import { compose } from "./compose.js";
import { Fusion } from "./fusion.js";
import { NestBuilder } from "./gather.js";
import { nestKernel } from "./kernel.js";
import { marginsOf } from "./margins.js";
import { matmulKernel } from "./matmul.js";
import type { MarginCell, Stream } from "./nest.js";
import type { Buffer, ProgramArrays } from "./program-arrays.js";
import { tableOf } from "./tables.js";

export class ScopeArrays implements ArrayLowering {
  readonly buffers: Buffers;
  private readonly fusion: Fusion;

  constructor(
    readonly scope: Scope,
    readonly program: ProgramArrays,
  ) {
    this.fusion = new Fusion(scope);
    this.buffers = new Buffers(scope, this.fusion, program);
  }

  variable(node: Node): void {
    const buffer = this.program.bind(node, false);
    const { next } = node.variable!;
    if (next && originOf(next) === node) this.buffers.own(node, buffer);
    else this.buffers.alias(node, wholeBuffer(buffer, node));
  }

  parameter(node: Node): void {
    if (!this.buffers.has(node)) throw leakedParameter();
  }

  alias(node: Node): void {
    this.buffers.alias(node, this.buffers.placeOf(node.inputs[0]));
  }

  enterLoop(node: Structure<"loop">, inner: Scope, needed: ReadonlySet<number>): BodyArrays {
    this.buffers.releaseBefore(this.scope.position);
    return enterLoop(node, needed, this, inner.arrays as ScopeArrays);
  }

  enterBranch(node: Structure<"branch">, sides: readonly Scope[]): BodyArrays[] {
    this.buffers.releaseBefore(this.scope.position);
    return enterBranch(
      node,
      this,
      sides.map((side) => side.arrays as ScopeArrays),
    );
  }

  skippably(write: () => void): void {
    this.program.skippably(write);
  }

  /** Moves every state that is an array on to its next value. The open block must be closed. */
  advance(updates: readonly (readonly [state: Node, next: Node])[]): void {
    const { buffers } = this;
    const bufferOf = (array: Node): Buffer => buffers.placeOf(array).buffer;
    const targets = updates.map(([state]) => bufferOf(state));
    // A next value that lies in some state's memory is put aside before any of that is overwritten.
    const nexts = updates.map(([, next], k) => {
      const place = buffers.placeOf(next);
      if (startsBuffer(place, targets[k]) || !targets.includes(place.buffer)) return place;
      return this.copied(place, wholeBuffer(this.program.allocate(next), next), next);
    });
    nexts.forEach((place, k) => {
      const [state] = updates[k];
      if (!startsBuffer(place, targets[k]))
        this.copied(place, wholeBuffer(targets[k], state), state);
    });
  }

  /** Copies an array into a buffer, unless it was computed there. The open block must be closed. */
  deliver(array: Node, buffer: Buffer): void {
    if (this.buffers.has(array) && startsBuffer(this.buffers.placeOf(array), buffer)) return;
    this.copy(array, wholeBuffer(buffer, array));
  }

  /** Adds to the open block the writing of one element. */
  write(value: number, { pointer, layout }: Stream): void {
    this.program.prepareToWrite();
    this.scope.routine.builder.tape.push(
      Code.write,
      value,
      layout.offset * this.program.elementBytes,
      pointer,
    );
  }

  private read({ pointer, layout }: Stream): number {
    return this.scope.routine.builder.tape.push(
      Code.splat,
      NONE,
      layout.offset * this.program.elementBytes,
      pointer,
    );
  }

  /** Closes the open block, after which the arrays that it read can be given back. */
  private settle(): void {
    this.scope.closeBlock();
    this.buffers.releaseBefore(this.scope.position);
  }

  private copy(
    array: Node,
    target: Stream,
    maps: readonly Structure<"map">[] = [],
    margins?: MarginCell[],
  ): void {
    const nest = new NestBuilder(this.scope, this.buffers, maps);
    this.program.launch(
      nestKernel({ ...nest.writing([nest.elementOf(array)], [target]), margins }),
    );
  }

  /** Copies elements of the kind of `like` from one place to another, and gives that. */
  private copied(source: Place, target: Place, like: Node): Place {
    const nest = new NestBuilder(this.scope, this.buffers, []);
    this.program.launch(nestKernel(nest.writing([nest.read(source, like)], [target])));
    return target;
  }

  /** A window on a place, moved by the ints in these slots. The open block must be closed. */
  private moved({ buffer, pointer }: Place, window: Window, indices: readonly number[]): Place {
    if (indices.length === 0) return { buffer, pointer, layout: window };
    const { routine } = this.scope;
    const moved = routine.layout.word();
    routine.shift(moved, pointer);
    window.jumps!.forEach(({ stride }, k) => {
      routine.control(
        "seek",
        moved,
        indices[k],
        routine.layout.constantWord(stride * this.program.elementBytes),
      );
    });
    return { buffer, pointer: moved, layout: window };
  }

  view(node: Structure<"view">): void {
    const { scope, buffers } = this;
    const [array, ...ints] = node.inputs;
    const indices = ints.map((int) => scope.slotOf(int));
    let source = buffers.placeOf(array);
    let window = compose(node.detail, source.layout);
    const isDetached = this.fusion.isDetached(node);
    if (indices.length > 0 || !window || isDetached) this.settle();
    if (!window) {
      source = buffers.allocateCopy(array, node);
      this.copy(array, source);
      window = node.detail;
    }
    const place = this.moved(source, window, indices);
    if (isDetached) this.copied(place, buffers.own(node, this.program.allocate(node)), node);
    else if (node.shape) buffers.alias(node, place);
    else scope.bindValue(this.read(place));
  }

  map(node: Structure<"map">): void {
    const { scope, buffers } = this;
    // A fused map runs later, when its scalars may no longer be in the open block.
    for (const input of node.inputs) if (!input.shape) scope.slotOf(input);
    if (this.fusion.isFused(node)) return;
    this.settle();
    const nest = new NestBuilder(scope, buffers, [...this.fusion.mapsIn(node), node]);
    const results = scope.usage.usersOf(node);
    const elements = results.map((result) => nest.elementOf(result));
    this.program.launch(
      nestKernel(
        nest.writing(
          elements,
          results.map((result) => buffers.allocate(result)),
        ),
      ),
    );
  }

  accumulate(node: Structure<"accumulate">): void {
    const { scope, buffers } = this;
    const [array, terms, ...ints] = node.inputs;
    const { combiner } = node.detail;
    const indices = ints.map((int) => scope.slotOf(int));
    const scalar = terms.shape ? undefined : scope.slotOf(terms);
    this.settle();
    const nest = new NestBuilder(scope, buffers, this.fusion.mapsIn(node));
    const term = nest.elementOf(terms);

    const old = fillOf(array) === undefined ? buffers.placeOf(array) : undefined;
    const inPlace = old && buffers.isExpendable(old) && !nest.reads(old.buffer);
    const whole = inPlace ? buffers.own(node, old.buffer) : buffers.allocateApart(node, old);
    if (!inPlace) this.copy(array, whole);

    const target = this.moved(whole, node.detail, indices);
    if (node.detail.shape.length > 0) {
      const updates = combiner !== "set";
      const element = updates ? COMBINERS[combiner](nest.read(target, node), term) : term;
      return this.program.launch(nestKernel(nest.writing([element], [target], updates)));
    }
    const { builder } = scope.routine;
    const value = builder.load(scalar!);
    this.write(
      combiner === "set" ? value : builder.operation(Code[combiner], this.read(target), value),
      target,
    );
    scope.closeBlock();
  }

  assemble(node: Structure<"assemble">): void {
    const { scope } = this;
    const table = tableOf(node, scope.routine.layout.precision);
    if (table) return this.buffers.alias(node, wholeBuffer(this.program.bind(table, false), node));
    const inSlots = this.layoutOfSlots(node);
    if (inSlots) {
      const pointer = this.program.pointerTo(scope.routine.layout.constantWord(0));
      return this.buffers.alias(node, {
        buffer: { pointer, regions: [] },
        pointer,
        layout: inSlots,
      });
    }
    const { pointer } = this.buffers.allocate(node);
    const targets = node.detail.map((layout) => ({ pointer, layout }));
    node.inputs.forEach((piece, k) => piece.shape || this.write(scope.valueOf(piece), targets[k]));
    this.settle();
    const margins = marginsOf(node);
    node.inputs.forEach((piece, k) => {
      if (!piece.shape || margins.has(k)) return;
      const maps = is(piece, "result") ? this.fusion.mapsIn(piece) : [];
      this.copy(piece, targets[k], maps, k === 0 ? [...margins.values()].flat() : []);
    });
  }

  /** A matrix of variables whose slots lie evenly apart is an array in the data area already. */
  private layoutOfSlots({ inputs, shape, detail }: Structure<"assemble">): Layout | undefined {
    const { scope, program } = this;
    const isInput = (piece: Node, k: number): boolean =>
      !piece.shape && piece.variable !== undefined && detail[k].offset === k;
    if (!scope.routine.compilation.writer.slotsAreMemory || !inputs.every(isInput))
      return undefined;
    const places = inputs.map((piece) => scope.slotOf(piece) / program.elementBytes);
    const strides = dense(shape!).strides.map(
      (stride) => (places[stride] ?? places[0]) - places[0],
    );
    const layout = { shape: shape!, strides, offset: places[0] };
    return elementsOf(layout).every((place, k) => place === places[k]) ? layout : undefined;
  }

  matmul(node: Structure<"matmul">): void {
    this.settle();
    const [a, b] = node.inputs.map((matrix) => this.buffers.placeOf(matrix));
    this.program.launch(matmulKernel(a, b, this.buffers.allocate(node), node.detail));
  }
}
