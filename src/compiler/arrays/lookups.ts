/**
 * Lowers the views in a kernel's body, which read a table at positions that the body computes. There
 * an array is the slot of its pointer, and each lane fetches its own element.
 */
import type { Window } from "../../graph/details.js";
import { is, type Node, type Structure } from "../../graph/node.js";
import { Code } from "../instructions.js";
import type { Scope } from "../scope.js";
import { compose } from "./compose.js";

/** A window on an array that is not itself a view, and the ints that move it. */
export interface Lookup {
  readonly table: Node;
  readonly window: Window;
  readonly indices: readonly Node[];
}

/** Looks through views of views. The result is undefined if no strides describe them. */
export function lookupOf({ inputs, detail }: Structure<"view">): Lookup | undefined {
  const [array, ...indices] = inputs;
  if (!is(array, "view")) return { table: array, window: detail, indices };
  const inner = lookupOf(array);
  const window = inner && compose(detail, inner.window);
  if (!window) return undefined;
  const jumps = [...(inner.window.jumps ?? []), ...(window.jumps ?? [])];
  return { ...inner, window: { ...window, jumps }, indices: [...inner.indices, ...indices] };
}

export function lowerLookup(view: Structure<"view">, scope: Scope): void {
  // The elements of a part are fetched later, when its ints may no longer be in the open block.
  if (view.shape) return view.inputs.slice(1).forEach((int) => scope.slotOf(int));
  const { table, window, indices } = lookupOf(view)!;
  const { routine } = scope;
  const { builder, layout } = routine;
  const int = (value: number): number => builder.constant(value, "int");
  const terms = indices.map((index, k) => {
    const { stride } = window.jumps![k];
    const steps = scope.valueOf(index);
    return stride === 1 ? steps : builder.operation(Code.imul, steps, int(stride));
  });
  if (window.offset !== 0 || terms.length === 0) terms.push(int(window.offset));
  let position = terms.reduce((sum, term) => builder.operation(Code.iadd, sum, term));
  // Nothing keeps the ints of the other lanes within the table.
  const { lanesInUse } = scope.surroundings;
  if (lanesInUse !== undefined)
    position = builder.operation(Code.select, builder.load(lanesInUse), position, int(0));
  const [positions, elements] = [layout.slot(), layout.slot()];
  builder.tape.push(Code.store, position, positions);
  scope.closeBlock();
  routine.control("gather", elements, scope.slotOf(table), positions);
  scope.bindSlot(view, elements);
}
