/** The compiler's front door: from graph nodes to machine code and its data area. */
import { leakedParameter } from "../graph/bodies.js";
import type { Node } from "../graph/node.js";
import { orderWithState } from "../graph/order.js";
import type { Processor } from "./architectures/architecture.js";
import { ScopeArrays } from "./arrays/lower.js";
import { type ArrayBinding, ProgramArrays } from "./arrays/program-arrays.js";
import type { Assembly } from "./assembly.js";
import { DataLayout } from "./data-layout.js";
import { emit, type MachineCode } from "./emit.js";
import { Packer } from "./packing/packer.js";
import { type CompileOptions, Routine, type Writer } from "./routine.js";
import { Scope } from "./scope.js";
import { StencilWriter } from "./stencil-writer.js";
import type { Watcher } from "./watcher.js";

export type { ArrayBinding, CompileOptions };

/** A program without its code: the data area, and where each value is in it. */
export interface Lowered {
  readonly options: CompileOptions<Processor>;
  readonly outputs: readonly Node[];
  /** The first bytes of the data area. The rest, up to `dataSize`, is scratch space. */
  readonly data: Uint8Array;
  readonly dataSize: number;
  /** The slot of every scalar variable, state and output. */
  readonly slots: ReadonlyMap<Node, number>;
  /** For every scalar state, a slot with the value that the last run started from. */
  readonly previous: ReadonlyMap<Node, number>;
  /** For every state, what it is updated to. */
  readonly updates: ReadonlyMap<Node, Node>;
  readonly arrays: readonly ArrayBinding[];
}

export interface Compiled extends Lowered {
  readonly options: CompileOptions;
  readonly assembly: Assembly;
  readonly code: MachineCode;
}

export function compile(
  outputs: readonly Node[],
  options: CompileOptions,
  watcher?: Watcher,
): Compiled {
  const writer = new StencilWriter(options, watcher);
  const lowered = lower(outputs, options, writer);
  return { ...lowered, options, assembly: writer.assembly, code: emit(writer.assembly) };
}

/** Lays out the data area, and hands the code to `writer`. */
export function lower(
  outputs: readonly Node[],
  options: CompileOptions<Processor>,
  writer: Writer,
): Lowered {
  const { order, states } = orderWithState(outputs);
  const updates = new Map(states.map((state) => [state, state.variable!.next!]));
  const layout = new DataLayout(options.precision);
  const [compilation, family] = [{ options, writer }, options.instructionSet.scalar];
  const packer = new Packer(compilation, { layout, family });
  const capacity = order.nodes.length + outputs.length;
  const routine = new Routine(compilation, layout, family, capacity, packer.write.bind(packer));
  const arrays = new ProgramArrays(routine);
  const slots = new Map<Node, number>();

  const source = (node: Node, scope: Scope): number => {
    if (!node.variable) throw leakedParameter();
    const slot = layout.initialized(node.variable.initial as number, node.kind);
    slots.set(node, slot);
    scope.bindSlot(node, slot);
    return routine.builder.load(slot);
  };
  const makeArrays = (each: Scope): ScopeArrays => new ScopeArrays(each, arrays);
  // An array that is a variable stays where it is, and a state's old elements need not be kept.
  const kept = outputs.filter((output) => !(output.shape && output.variable));
  const scope = new Scope(routine, [...kept, ...updates.values()], { source, makeArrays }, order);
  runWithArrays(
    scope,
    kept,
    [...updates].filter(([state]) => state.shape),
    arrays,
  );
  const scalarStates = states.filter((state) => !state.shape);

  // Results are stored last, so that an interrupted run leaves them and the state as they were.
  for (const output of outputs) {
    if (!output.shape && !slots.has(output)) slots.set(output, scope.store(output, layout.slot()));
  }
  const previous = new Map(
    scalarStates.map((state) => [
      state,
      scope.store(state, layout.initialized(state.variable!.initial as number, state.kind)),
    ]),
  );
  for (const state of scalarStates) scope.store(updates.get(state)!, slots.get(state)!);
  for (const slot of slots.values())
    if (!scope.sharedSlots.has(slot)) packer.movable.set(slot, slot);
  routine.closeBlock();
  // Packed code has its inputs and results in its lanes, and its own way to end.
  if (packer.used)
    for (const [node, slot] of slots) slots.set(node, packer.movable.get(slot) ?? slot);
  writer.control(packer.used ?? routine, "finish", 0, 0, 0, 0);

  const dataSize = arrays.finish();
  return {
    options,
    outputs,
    data: layout.image(),
    dataSize,
    slots,
    previous,
    updates,
    arrays: arrays.bindings,
  };
}

function runWithArrays(
  scope: Scope,
  outputs: readonly Node[],
  updates: readonly [state: Node, next: Node][],
  arrays: ProgramArrays,
): void {
  const computed = new Set(outputs.filter((output) => output.shape));
  if (computed.size === 0 && updates.length === 0) return scope.run();
  const lowering = scope.arrays as ScopeArrays;
  const bound = new Map([...computed].map((output) => [output, arrays.bind(output, true)]));
  for (const [output, buffer] of bound) lowering.buffers.prefer(output, buffer);
  scope.run();
  scope.closeBlock();
  for (const [output, buffer] of bound) lowering.deliver(output, buffer);
  lowering.advance(updates);
}
