/** Lowers the array nodes of one scope: views to layouts, and the rest to kernels. */
import { leakedParameter } from "../../graph/bodies.js";
import type { Window } from "../../graph/details.js";
import { dense, elementsOf, isDense, type Layout } from "../../graph/layout.js";
import { is, type Node, sizeOf, type Structure } from "../../graph/node.js";
import { COMBINERS, fillOf } from "../../graph/structures.js";
import { originOf } from "../../graph/updates.js";
import { type BodyArrays, resultsOf } from "../control-flow.js";
import { Code } from "../instructions.js";
import type { ArrayLowering, Scope } from "../scope.js";
import { lanesOf } from "../stencil-library.js";
import { NONE } from "../tape.js";
import { enterBranch, enterLoop } from "./bodies.js";
import { Buffers, type Place, startsBuffer, wholeBuffer } from "./buffers.js";
import { compose } from "./compose.js";
import { withEdges } from "./edges.js";
import { Fusion } from "./fusion.js";
import { NestBuilder } from "./gather.js";
import { cutAtPieces } from "./halo.js";
import { nestKernel } from "./kernel.js";
import { streamed } from "./loop-nest.js";
import { matmulKernel } from "./matmul.js";
import { type Nest, type Stream, withFewestAxes } from "./nest.js";
import type { Buffer, ProgramArrays } from "./program-arrays.js";
import { tableOf } from "./tables.js";
import { inLongSteps, withoutShortAxis } from "./unroll.js";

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

  /** Runs nests that fill different elements, or one that updates. */
  private launch(nests: readonly Nest[]): void {
    for (const nest of withEdges(nests)) {
      const parts = nest.edges ? [nest] : inLongSteps(this.simplified(nest));
      for (const part of parts) this.program.launch(nestKernel(part));
    }
  }

  private simplified(nest: Nest): Nest {
    const { instructionSet, precision } = this.scope.routine.compilation.options;
    const lanes = lanesOf(instructionSet.packed ?? instructionSet.scalar, precision);
    return withoutShortAxis(withFewestAxes(nest), lanes);
  }

  /** The nests that do what one does, once its views of halos have places. */
  private withHalos(nest: Nest, { haloViews }: NestBuilder): Nest[] {
    if (haloViews.size === 0) return [nest];
    const parts = cutAtPieces(nest, haloViews);
    if (parts) return parts;
    const copies = new Map<Node, number>();
    const inputs = [...nest.inputs];
    for (const [k, { view }] of haloViews) {
      const halo = view.inputs[0] as Structure<"assemble">;
      if (!copies.has(halo)) {
        const buffer = this.program.allocate(halo);
        this.buffers.hold(buffer, undefined);
        this.copyPieces(halo, buffer.pointer);
        copies.set(halo, buffer.pointer);
      }
      inputs[k] = { pointer: copies.get(halo)!, layout: view.detail };
    }
    return [{ ...nest, inputs }];
  }

  private copying(array: Node, target: Stream, maps: readonly Structure<"map">[] = []): Nest[] {
    const nest = new NestBuilder(this.scope, this.buffers, maps);
    return this.withHalos(nest.writing([nest.elementOf(array)], [target]), nest);
  }

  private copy(array: Node, target: Stream): void {
    this.launch(this.copying(array, target));
  }

  /** Copies elements of the kind of `like` from one place to another, and gives that. */
  private copied(source: Place, target: Place, like: Node): Place {
    const nest = new NestBuilder(this.scope, this.buffers, []);
    this.launch([nest.writing([nest.read(source, like)], [target])]);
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
    if (this.fusion.isHalo(array)) return;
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
    const targets = results.map((result) => buffers.allocate(result));
    this.launch(this.withHalos(nest.writing(elements, targets), nest));
  }

  loopAsKernel(node: Structure<"loop">): boolean {
    const { scope, buffers, program } = this;
    const { routine } = scope;
    const results = resultsOf(node, scope);
    const loop = streamed(node, [...results.keys()], (array) => buffers.placeOf(array));
    if (!loop) return false;
    const [firsts, scalars] = [loop.carries, loop.scalars].map((positions) =>
      positions.map((k) => scope.slotOf(node.inputs[k])),
    );
    this.settle();
    const shape = [node.detail.count];
    const carries = firsts.map((slot, i): Stream => {
      const buffer = program.allocate(node.inputs[loop.carries[i]]);
      buffers.hold(buffer, undefined);
      const carry = { pointer: buffer.pointer, layout: { shape, strides: [0], offset: 0 } };
      this.write(routine.builder.load(slot), carry);
      return carry;
    });
    routine.closeBlock();
    const { body, tables } = loop;
    const inputs = [...carries, ...scalars, ...loop.streams];
    const outputs = loop.collections.map((k) => this.placeToCollect(results.get(k)!));
    this.launch([
      { shape, body, inputs, outputs, tables, updates: false, carried: carries.length },
    ]);
    loop.carries.forEach((k, i) => {
      if (!results.has(k)) return;
      const slot = routine.layout.slot();
      routine.builder.tape.push(Code.store, this.read(carries[i]), slot);
      scope.bindSlot(results.get(k)!, slot);
    });
    routine.closeBlock();
    return true;
  }

  /** What is only a piece of an assembly, as a column of a scan's history is, goes straight there. */
  private placeToCollect(result: Node): Place {
    const { buffers } = this;
    const [user, ...others] = this.scope.usage.usersOf(result);
    if (!user || !is(user, "assemble") || others.length > 0 || this.fusion.isOutput(result))
      return buffers.allocate(result);
    const place = {
      ...this.placeOfAssembly(user),
      layout: user.detail[user.inputs.indexOf(result)],
    };
    buffers.alias(result, place);
    return place;
  }

  private placeOfAssembly(node: Node): Place {
    return this.buffers.has(node) ? this.buffers.placeOf(node) : this.buffers.allocate(node);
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
    const target = this.moved(whole, node.detail, indices);
    if (node.detail.shape.length > 0) {
      const updates = combiner !== "set";
      const element = updates ? COMBINERS[combiner](nest.read(target, node), term) : term;
      const nests = this.withHalos(nest.writing([element], [target], updates), nest);
      const fromFill = updates && !old ? this.startingFromFill(nests[0], node) : undefined;
      if (!inPlace && !fromFill) this.copy(array, whole);
      return this.launch(fromFill ? [fromFill] : nests);
    }
    if (!inPlace) this.copy(array, whole);
    const { builder } = scope.routine;
    const value = builder.load(scalar!);
    this.write(
      combiner === "set" ? value : builder.operation(Code[combiner], this.read(target), value),
      target,
    );
    scope.closeBlock();
  }

  /** An update of a constant array that comes to every element once need not find that in memory. */
  private startingFromFill(update: Nest, { inputs, kind, shape }: Node): Nest | undefined {
    const nest = this.simplified(update);
    const [target, ...others] = nest.outputs;
    if (others.length > 0 || !isDense(target.layout) || sizeOf(nest.shape) !== sizeOf(shape))
      return undefined;
    const fill = this.scope.routine.layout.constant(fillOf(inputs[0])!, kind);
    const isTarget = (x: Stream | number): boolean =>
      typeof x === "object" && x.pointer === target.pointer;
    return { ...nest, inputs: nest.inputs.map((x) => (isTarget(x) ? fill : x)), updates: false };
  }

  assemble(node: Structure<"assemble">): void {
    const { scope } = this;
    if (this.fusion.isHalo(node)) return;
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
    const { pointer } = this.placeOfAssembly(node);
    node.inputs.forEach((piece, k) => {
      if (!piece.shape) this.write(scope.valueOf(piece), { pointer, layout: node.detail[k] });
    });
    this.settle();
    this.copyPieces(node, pointer);
  }

  /** Copies those pieces that are arrays, and are not in place yet. */
  private copyPieces({ inputs, detail }: Structure<"assemble">, pointer: number): void {
    const { buffers } = this;
    const nests = inputs.flatMap((piece, k) => {
      if (!piece.shape || (buffers.has(piece) && buffers.placeOf(piece).layout === detail[k]))
        return [];
      const maps = is(piece, "result") ? this.fusion.mapsIn(piece) : [];
      return this.copying(piece, { pointer, layout: detail[k] }, maps);
    });
    this.launch(nests);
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
