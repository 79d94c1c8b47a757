/** Bounds for the operations on whole arrays. One set of bounds covers all of an array's elements. */
import { elementsOf } from "../graph/layout.js";
import { type Node, sizeOf } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { windowOf } from "../graph/structures.js";
import { type Bounds, exactly, repeatedSum, union } from "./bounds.js";
import type { Hazard } from "./hazards.js";
import { RANGE_RULES } from "./rules.js";
import type { Step } from "./steps.js";

/** For a view, an assembly, an accumulation or a matrix product. */
export function arrayBounds({ node, format }: Step, operands: readonly Bounds[]): Bounds {
  const [a, b] = operands;
  if (node.op === Op.view) return a;
  if (node.op === Op.assemble) return operands.reduce(union);
  if (node.op === Op.accumulate) return repeatedSum(a, b, addendsPerElement(node), format);
  const setting = { op: Op.mul, format, operandFormat: format, twice: false, wholeSecond: false };
  const depth = node.inputs[1].shape![0];
  return repeatedSum(exactly(0), RANGE_RULES.mul(setting, a, b, b), [depth, depth], format);
}

export function arrayHazards(step: Step, operands: readonly Bounds[]): Hazard[] {
  const numbers = operands.map((bounds) => ({ ...bounds, nan: false }));
  if (!step.bounds.nan || !arrayBounds(step, numbers).nan) return [];
  const reason = "infinities can cancel, or meet a zero";
  return [
    {
      kind: "domain error",
      reason,
      step,
      culprits: step.operands,
      bounds: operands[1],
      needsInfinity: true,
    },
  ];
}

type Counts = readonly [fewest: number, most: number];
const counted = new WeakMap<Node, Counts>();

function addendsPerElement(node: Node): Counts {
  const window = windowOf(node);
  let counts = counted.get(node);
  if (counts) return counts;
  // An axis of stride 0 sends all its addends to one element, and need not be walked.
  const shape = window.shape.map((extent, axis) => (window.strides[axis] === 0 ? 1 : extent));
  const repeats = sizeOf(window.shape) / sizeOf(shape);
  const hits = new Int32Array(sizeOf(node.shape));
  for (const element of elementsOf({ ...window, shape })) hits[element] += 1;
  const fewest = window.jumps?.length ? 0 : hits.reduce((a, b) => Math.min(a, b));
  counts = [fewest * repeats, hits.reduce((a, b) => Math.max(a, b)) * repeats];
  counted.set(node, counts);
  return counts;
}
