/** The arrays of a loop or a branch: those that it captures, carries, collects and gives. */
import type { Body } from "../../graph/details.js";
import { dense } from "../../graph/layout.js";
import { type Node, sizeOf, type Structure } from "../../graph/node.js";
import { updatedInput } from "../../graph/updates.js";
import { type BodyArrays, resultsOf } from "../control-flow.js";
import type { Scope } from "../scope.js";
import { FOREVER } from "../usage.js";
import type { Buffers } from "./buffers.js";
import type { Stream } from "./nest.js";
import type { Buffer, ProgramArrays } from "./program-arrays.js";

/** What is needed here of `ScopeArrays`. */
interface Side {
  readonly scope: Scope;
  readonly buffers: Buffers;
  readonly program: ProgramArrays;
  deliver(array: Node, buffer: Buffer): void;
  write(value: number, target: Stream): void;
}

/** What one output needs done. */
interface Part {
  end(): void;
  leave?(): void;
  /** Whether it goes to the memory of a parameter, which the other outputs may still be views of. */
  readonly overwrites?: boolean;
}

/** The same memory, as seen by a scope that must not give it back. */
const borrowed = (pointer: number): Buffer => ({ pointer, regions: [] });

function capture(node: Node, { parameters }: Body, outer: Side, inner: Side): void {
  parameters.forEach((parameter, k) => {
    if (parameter.shape && inner.scope.order.has(parameter) && !inner.buffers.has(parameter))
      inner.buffers.alias(parameter, outer.buffers.placeOf(node.inputs[k]));
  });
}

function joined(parts: readonly Part[], inner: Side): BodyArrays {
  return {
    end() {
      if (inner.scope.outputs.some(({ shape }) => shape)) inner.scope.closeBlock();
      for (const part of parts) if (!part.overwrites) part.end();
      for (const part of parts) if (part.overwrites) part.end();
    },
    leave() {
      for (const part of parts) part.leave?.();
      inner.buffers.releaseBefore(FOREVER + 1);
    },
  };
}

export function enterLoop(
  node: Structure<"loop">,
  needed: ReadonlySet<number>,
  outer: Side,
  inner: Side,
): BodyArrays {
  const { parameters, outputs, carried } = node.detail;
  const results = resultsOf(node, outer.scope);
  const parts = [...needed].flatMap((k) => {
    if (k >= carried) return collect(outputs[k], results.get(k)!, outer, inner);
    if (!parameters[k].shape) return [];
    const carry = updatedInput(node, k) === undefined ? carryByTurns : carryInPlace;
    return carry(node, k, results.get(k), outer, inner);
  });
  capture(node, node.detail, outer, inner);
  return joined(parts, inner);
}

/** A step changes a part of the one buffer. That is the first value's own, if nothing else needs it. */
function carryInPlace(
  node: Structure<"loop">,
  k: number,
  result: Node | undefined,
  outer: Side,
  inner: Side,
): Part {
  const { parameters, outputs } = node.detail;
  const buffer = outer.buffers.spareBufferOf(node, k) ?? outer.program.allocate(parameters[k]);
  outer.deliver(node.inputs[k], buffer);
  outer.buffers.hold(buffer, result);
  const current = borrowed(buffer.pointer);
  inner.buffers.own(parameters[k], current);
  return { end: () => inner.deliver(outputs[k], current), overwrites: true };
}

/** A step reads one buffer and fills another, and then the two swap. */
function carryByTurns(
  node: Structure<"loop">,
  k: number,
  result: Node | undefined,
  outer: Side,
  inner: Side,
): Part {
  const { parameters, outputs } = node.detail;
  const { program, scope } = outer;
  const pair = [program.allocate(parameters[k]), program.allocate(parameters[k])];
  const [current, other] = pair.map(({ pointer }) => borrowed(pointer));
  outer.deliver(node.inputs[k], current);
  outer.buffers.hold(
    { pointer: current.pointer, regions: pair.flatMap(({ regions }) => regions) },
    result,
  );
  if (inner.scope.order.has(parameters[k])) inner.buffers.own(parameters[k], current);
  inner.buffers.prefer(outputs[k], other);
  return {
    end: () => inner.deliver(outputs[k], other),
    leave() {
      const spare = scope.routine.layout.word();
      scope.routine.shift(spare, current.pointer);
      scope.routine.shift(current.pointer, other.pointer);
      scope.routine.shift(other.pointer, spare);
    },
  };
}

/** Each step writes through a pointer that then moves on. */
function collect(output: Node, result: Node, outer: Side, inner: Side): Part {
  const { routine } = outer.scope;
  const pointer = routine.layout.word();
  routine.shift(pointer, outer.buffers.allocate(result).pointer);
  const row = borrowed(pointer);
  if (output.shape) inner.buffers.prefer(output, row);
  return {
    end() {
      if (output.shape) inner.deliver(output, row);
      else inner.write(inner.scope.valueOf(output), { pointer, layout: dense([]) });
    },
    leave: () => routine.shift(pointer, pointer, sizeOf(output.shape) * outer.program.elementBytes),
  };
}

/** Both sides fill one buffer for each result. If both update one input, that input's may serve. */
export function enterBranch(
  node: Structure<"branch">,
  outer: Side,
  sides: readonly Side[],
): BodyArrays[] {
  const parts = sides.map((): Part[] => []);
  const taken = new Set<number | undefined>([undefined]);
  for (const [k, result] of resultsOf(node, outer.scope)) {
    if (!result.shape) continue;
    const input = updatedInput(node, k);
    const spare = taken.has(input) ? undefined : outer.buffers.spareBufferOf(node, input!);
    taken.add(input);
    const { pointer } = spare ? outer.buffers.own(result, spare) : outer.buffers.allocate(result);
    sides.forEach((inner, side) => {
      const { parameters, outputs } = node.detail[side];
      const buffer = borrowed(pointer);
      if (spare) inner.buffers.own(parameters[input!], buffer);
      else inner.buffers.prefer(outputs[k], buffer);
      parts[side].push({ end: () => inner.deliver(outputs[k], buffer), overwrites: !!spare });
    });
  }
  return sides.map((inner, side) => {
    capture(node, node.detail[side], outer, inner);
    return joined(parts[side], inner);
  });
}
