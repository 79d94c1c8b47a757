/**
 * Lowers loops and branches to jumps. Their scalars live in slots.
 *
 * The lanes of packed code may disagree about a condition. Then the code runs if any lane needs it,
 * and a select keeps its results from the other lanes.
 */
import { neededOutputs } from "../graph/bodies.js";
import type { Body } from "../graph/details.js";
import { is, type Node, type Structure } from "../graph/node.js";
import { inputsToRun } from "../graph/order.js";
import { Code } from "./instructions.js";
import type { Scope } from "./scope.js";

/** What the arrays of a loop's step, or of a branch's side, need done around it. */
export interface BodyArrays {
  /** After its scalars are computed, and before its last block is closed. */
  end(): void;
  /** After that block. */
  leave(): void;
}

/** Prepares the arrays that go into a loop or a branch and come out of it. */
export interface ControlArrays {
  /** Lowers a loop as one kernel, if it can, and says whether it did. */
  loopAsKernel(node: Structure<"loop">): boolean;
  enterLoop(node: Structure<"loop">, inner: Scope, needed: ReadonlySet<number>): BodyArrays;
  enterBranch(node: Structure<"branch">, sides: readonly Scope[]): BodyArrays[];
  /** Runs something that writes code which a jump may pass over. */
  skippably(write: () => void): void;
}

/** The results of a node that are in use, by position. */
export function resultsOf(node: Node, scope: Scope): Map<number, Node> {
  return new Map(
    scope.usage.usersOf(node).flatMap((x) => (is(x, "result") ? [[x.detail, x]] : [])),
  );
}

const isPacked = ({ routine }: Scope): boolean => routine.layout.lanes > 1;

function hasArrays(node: Node, scope: Scope): boolean {
  if (!scope.surroundings.makeArrays) return false;
  return [...node.inputs, ...scope.usage.usersOf(node)].some(({ shape }) => shape);
}

function skippably(scope: Scope, write: () => void): void {
  if (scope.surroundings.makeArrays) scope.arrays.skippably(write);
  else write();
}

/** Stores, in a new slot, in which of the lanes in use a bool of the open block holds. */
function storeMask(scope: Scope, condition: number): number {
  const { builder, layout } = scope.routine;
  const { lanesInUse } = scope.surroundings;
  const slot = layout.slot();
  const mask =
    lanesInUse === undefined
      ? condition
      : builder.operation(Code.and, condition, builder.load(lanesInUse));
  builder.tape.push(Code.store, mask, slot);
  return slot;
}

/** Tells a body where the scalars are that it reads from outside, and in a kernel, the tables. */
function bindInputs(node: Node, body: Body, from: number, outer: Scope, inner: Scope): void {
  body.parameters.forEach((parameter, k) => {
    const hasSlot = !parameter.shape || !outer.surroundings.makeArrays;
    if (k >= from && hasSlot && inner.order.has(parameter))
      inner.bindSlot(parameter, outer.slotOf(node.inputs[k]));
  });
}

export function lowerLoop(node: Structure<"loop">, scope: Scope): void {
  if (hasArrays(node, scope) && scope.arrays.loopAsKernel(node)) return;
  const { routine } = scope;
  const { inputs, detail: loop } = node;
  const { running } = loop;
  const results = resultsOf(node, scope);
  const needed = neededOutputs(loop, results.keys(), inputsToRun);
  const mask =
    running !== undefined && isPacked(scope)
      ? storeMask(scope, scope.valueOf(inputs[running]))
      : undefined;
  const inner = scope.inner(
    [...needed].map((k) => loop.outputs[k]),
    mask,
  );

  const carries = new Map<number, number>();
  loop.parameters.slice(0, loop.carried).forEach((parameter, k) => {
    if (parameter.shape || !needed.has(k)) return;
    carries.set(k, scope.store(inputs[k], routine.layout.slot()));
    if (inner.order.has(parameter)) inner.bindSlot(parameter, carries.get(k)!);
  });
  bindInputs(node, loop, loop.carried, scope, inner);
  scope.closeBlock();
  const arrays = hasArrays(node, scope) ? scope.arrays.enterLoop(node, inner, needed) : undefined;

  const step = (): void => {
    inner.run();
    arrays?.end();
    for (const [k, slot] of carries) storeInLanes(inner, loop.outputs[k], slot, mask);
    if (mask !== undefined) storeInLanes(inner, loop.outputs[running!], mask, mask);
    routine.closeBlock();
    arrays?.leave();
  };
  if (running === undefined) routine.repeat(loop.count, step);
  else skippably(scope, () => routine.repeat(loop.count, step, mask ?? carries.get(running)));
  for (const [k, result] of results) if (!result.shape) scope.bindSlot(result, carries.get(k)!);
}

/** Stores a scalar in a slot; with the slot of a mask, only in the lanes where that holds. */
function storeInLanes(scope: Scope, node: Node, slot: number, mask: number | undefined): void {
  if (mask === undefined) return void scope.store(node, slot);
  const { builder } = scope.routine;
  const value = builder.operation(
    Code.select,
    builder.load(mask),
    scope.valueOf(node),
    builder.load(slot),
  );
  builder.tape.push(Code.store, value, slot);
}

export function lowerBranch(node: Structure<"branch">, scope: Scope): void {
  const { routine } = scope;
  const results = resultsOf(node, scope);
  const scalars = [...results].filter(([, result]) => !result.shape);
  const slots = scalars.map(() => routine.layout.slot());
  const masks = isPacked(scope) ? masksOf(node.inputs[0], scope) : [];
  const condition = masks[0] ?? scope.slotOf(node.inputs[0]);
  const sides = node.detail.map((body, side) => {
    const inner = scope.inner(
      [...results.keys()].map((k) => body.outputs[k]),
      masks[side],
    );
    bindInputs(node, body, 0, scope, inner);
    return inner;
  });
  scope.closeBlock();
  const arrays = hasArrays(node, scope) ? scope.arrays.enterBranch(node, sides) : [];

  const [whenTrue, whenFalse] = sides.map((inner, side) => () => {
    skippably(scope, () => {
      inner.run();
      arrays[side]?.end();
      // The first side fills every lane, and the second takes its own back.
      const mask = side === 1 ? masks[1] : undefined;
      scalars.forEach(([k], i) =>
        storeInLanes(inner, node.detail[side].outputs[k], slots[i], mask),
      );
      routine.closeBlock();
      arrays[side]?.leave();
    });
  });
  if (masks.length === 0) {
    routine.when(condition, whenTrue, whenFalse);
  } else {
    routine.when(masks[0], whenTrue);
    routine.when(masks[1], whenFalse);
  }
  scalars.forEach(([, result], i) => scope.bindSlot(result, slots[i]));
}

/** The slots that tell which lanes take each side. */
function masksOf(condition: Node, scope: Scope): number[] {
  const { builder } = scope.routine;
  const holds = scope.valueOf(condition);
  const fails = builder.operation(Code.xor, holds, builder.constant(1, "bool"));
  return [storeMask(scope, holds), storeMask(scope, fails)];
}
