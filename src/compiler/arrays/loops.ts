/** The arrays of a loop: those that it carries, those that it captures and those that it collects. */
import { dense } from "../../graph/layout.js";
import { type Node, sizeOf } from "../../graph/node.js";
import { loopOf, positionOf } from "../../graph/structures.js";
import type { LoopArrays, Scope } from "../scope.js";
import { FOREVER } from "../usage.js";
import { type Buffers, startsBuffer } from "./buffers.js";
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

/** The same memory, as seen by a scope that must not give it back. */
const borrowed = (pointer: number): Buffer => ({ pointer, regions: [] });

export function enterLoop(
  node: Node,
  needed: ReadonlySet<number>,
  outer: Side,
  inner: Side,
): LoopArrays {
  const { parameters, outputs, carried } = loopOf(node);
  const results = new Map(
    outer.scope.usage.usersOf(node).map((result) => [positionOf(result), result]),
  );
  parameters.forEach((parameter, k) => {
    if (k < carried || !parameter.shape || !inner.scope.order.has(parameter)) return;
    inner.buffers.alias(parameter, outer.buffers.placeOf(node.inputs[k]));
  });
  const parts = [...needed].flatMap((k) => {
    if (k >= carried) return collect(outputs[k], results.get(k)!, outer, inner);
    return parameters[k].shape ? carry(node, k, results.get(k), outer, inner) : [];
  });
  return {
    endStep() {
      if ([...needed].some((k) => outputs[k].shape)) inner.scope.closeBlock();
      for (const part of parts) part.endStep();
    },
    advance() {
      for (const part of parts) part.advance();
      inner.buffers.releaseBefore(FOREVER + 1);
    },
  };
}

/** A step reads one buffer and fills another, and then the two swap; or it updates the one in place. */
function carry(
  node: Node,
  k: number,
  result: Node | undefined,
  outer: Side,
  inner: Side,
): LoopArrays {
  const { parameters, outputs } = loopOf(node);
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

  let swaps = true;
  return {
    endStep() {
      swaps =
        !inner.buffers.has(outputs[k]) || !startsBuffer(inner.buffers.placeOf(outputs[k]), current);
      if (swaps) inner.deliver(outputs[k], other);
    },
    advance() {
      if (!swaps) return;
      const spare = scope.routine.layout.word();
      scope.routine.shift(spare, current.pointer);
      scope.routine.shift(current.pointer, other.pointer);
      scope.routine.shift(other.pointer, spare);
    },
  };
}

/** Each step writes through a pointer that then moves on. */
function collect(output: Node, result: Node, outer: Side, inner: Side): LoopArrays {
  const { routine } = outer.scope;
  const pointer = routine.layout.word();
  routine.shift(pointer, outer.buffers.allocate(result).pointer);
  const row = borrowed(pointer);
  if (output.shape) inner.buffers.prefer(output, row);
  return {
    endStep() {
      if (output.shape) inner.deliver(output, row);
      else inner.write(inner.scope.valueOf(output), { pointer, layout: dense([]) });
    },
    advance: () =>
      routine.shift(pointer, pointer, sizeOf(output.shape) * outer.program.elementBytes),
  };
}
