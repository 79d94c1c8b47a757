/** Bounds for the operations on whole arrays. One set of bounds covers all of an array's elements. */
import { elementsOf } from "../graph/layout.js";
import { type Node, sizeOf, type Structure } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { type Bounds, exactly, type Format, repeatedSum, union } from "./bounds.js";
import type { Hazard } from "./hazards.js";
import { RANGE_RULES } from "./rules.js";
import type { Step } from "./steps.js";

export function updateBounds(
  node: Structure<"accumulate">,
  [array, terms]: readonly Bounds[],
  format: Format,
): Bounds {
  const { combiner } = node.detail;
  if (combiner === "add") return repeatedSum(array, terms, termsPerElement(node), format);
  const [fewest] = termsPerElement(node);
  const combined = combiner === "set" ? terms : combine(combiner, array, terms, format);
  return fewest > 0 ? combined : union(array, combined);
}

export function productBounds(
  node: Structure<"matmul">,
  [a, b]: readonly Bounds[],
  format: Format,
): Bounds {
  const depth = node.inputs[1].shape![0];
  const term = combine(node.detail.includes(true) ? "meet" : "mul", a, b, format);
  return repeatedSum(exactly(0), term, [depth, depth], format);
}

function combine(
  name: "mul" | "meet" | "max" | "min",
  a: Bounds,
  b: Bounds,
  format: Format,
): Bounds {
  const setting = { op: Op[name], format, operandFormat: format, twice: false, wholeSecond: false };
  return RANGE_RULES[name](setting, a, b, b);
}

/** @param boundsFor What the step gives for some operands. */
export function arrayHazards(
  step: Step,
  operands: readonly Bounds[],
  boundsFor: (operands: readonly Bounds[]) => Bounds,
): Hazard[] {
  const numbers = operands.map((bounds) => ({ ...bounds, nan: false }));
  if (!step.bounds.nan || !boundsFor(numbers).nan) return [];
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

function termsPerElement(node: Structure<"accumulate">): Counts {
  const window = node.detail;
  let counts = counted.get(node);
  if (counts) return counts;
  // An axis of stride 0 sends all its terms to one element, and need not be walked.
  const shape = window.shape.map((extent, axis) => (window.strides[axis] === 0 ? 1 : extent));
  const repeats = sizeOf(window.shape) / sizeOf(shape);
  const hits = new Int32Array(sizeOf(node.shape));
  for (const element of elementsOf({ ...window, shape })) hits[element] += 1;
  const fewest = window.jumps?.length ? 0 : hits.reduce((a, b) => Math.min(a, b));
  counts = [fewest * repeats, hits.reduce((a, b) => Math.max(a, b)) * repeats];
  counted.set(node, counts);
  return counts;
}
