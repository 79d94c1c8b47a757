/** Lowers the array nodes of one scope: views to layouts, and the rest to kernels. */
import { leakedParameter } from "../../graph/bodies.js";
import type { Node } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { apply } from "../../graph/simplify.js";
import { fillOf, piecesOf, type Window, windowOf } from "../../graph/structures.js";
import { Code } from "../instructions.js";
import type { ArrayLowering, LoopArrays, Scope } from "../scope.js";
import { NONE } from "../tape.js";
import { Buffers, type Place, startsBuffer, wholeBuffer } from "./buffers.js";
import { compose } from "./compose.js";
import { Fusion } from "./fusion.js";
import { NestBuilder } from "./gather.js";
import { nestKernel } from "./kernel.js";
import { enterLoop } from "./loops.js";
import { marginsOf } from "./margins.js";
import { matmulKernel } from "./matmul.js";
import type { MarginCell, Stream } from "./nest.js";
import type { Buffer, ProgramArrays } from "./program-arrays.js";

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

  lower(node: Node): void {
    switch (node.op) {
      case Op.variable:
        return this.buffers.alias(node, wholeBuffer(this.program.bind(node, false), node));
      case Op.view:
        return this.view(node);
      case Op.map:
        return this.map(node);
      case Op.accumulate:
        return this.accumulate(node);
      case Op.assemble:
        return this.assemble(node);
      case Op.matmul:
        return this.matmul(node);
      default:
        if (!this.buffers.has(node)) throw leakedParameter();
    }
  }

  enterLoop(node: Node, inner: Scope, needed: ReadonlySet<number>): LoopArrays {
    this.buffers.releaseBefore(this.scope.position);
    return enterLoop(node, needed, this, inner.arrays as ScopeArrays);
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
    maps: readonly Node[] = [],
    margins?: MarginCell[],
  ): void {
    const nest = new NestBuilder(this.scope, this.buffers, maps);
    this.program.launch(
      nestKernel({ ...nest.writing([nest.elementOf(array)], [target]), margins }),
    );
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

  private view(node: Node): void {
    const { scope, buffers } = this;
    const [array, ...ints] = node.inputs;
    const indices = ints.map((int) => scope.slotOf(int));
    let source = buffers.placeOf(array);
    let window = compose(windowOf(node), source.layout);
    if (indices.length > 0 || !window) this.settle();
    if (!window) {
      source = buffers.allocateCopy(array, node);
      this.copy(array, source);
      window = windowOf(node);
    }
    const place = this.moved(source, window, indices);
    if (node.shape) buffers.alias(node, place);
    else scope.bindValue(this.read(place));
  }

  private map(node: Node): void {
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

  private accumulate(node: Node): void {
    const { scope, buffers } = this;
    const [array, addends, ...ints] = node.inputs;
    const indices = ints.map((int) => scope.slotOf(int));
    const scalar = addends.shape ? undefined : scope.slotOf(addends);
    this.settle();
    const nest = new NestBuilder(scope, buffers, this.fusion.mapsIn(node));
    const addend = nest.elementOf(addends);

    const old = fillOf(array) === undefined ? buffers.placeOf(array) : undefined;
    const inPlace = old && buffers.isExpendable(old) && !nest.reads(old.buffer);
    const whole = inPlace ? buffers.own(node, old.buffer) : buffers.allocateApart(node, old);
    if (!inPlace) this.copy(array, whole);

    const target = this.moved(whole, windowOf(node), indices);
    if (scalar === undefined) {
      const sum = apply(Op.add, nest.read(target, node), addend);
      return this.program.launch(nestKernel(nest.writing([sum], [target], true)));
    }
    const { builder } = scope.routine;
    this.write(builder.operation(Code.add, this.read(target), builder.load(scalar)), target);
    scope.closeBlock();
  }

  private assemble(node: Node): void {
    const { scope } = this;
    const { pointer } = this.buffers.allocate(node);
    const targets = piecesOf(node).map((layout) => ({ pointer, layout }));
    node.inputs.forEach((piece, k) => piece.shape || this.write(scope.valueOf(piece), targets[k]));
    this.settle();
    const margins = marginsOf(node);
    node.inputs.forEach((piece, k) => {
      if (!piece.shape || margins.has(k)) return;
      const maps = piece.op === Op.result ? this.fusion.mapsIn(piece) : [];
      this.copy(piece, targets[k], maps, k === 0 ? [...margins.values()].flat() : []);
    });
  }

  private matmul(node: Node): void {
    this.settle();
    const [a, b] = node.inputs.map((matrix) => this.buffers.placeOf(matrix));
    this.program.launch(matmulKernel(a, b, this.buffers.allocate(node)));
  }
}
