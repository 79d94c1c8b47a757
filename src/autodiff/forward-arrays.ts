/** The forward rules of operations on whole arrays, along one direction. */
import type { Structure } from "../graph/node.js";
import { accumulate, assemble } from "../graph/structures.js";
import { needsMarks, Slope, type Slopes } from "./slope.js";

/** Whoever takes the largest or smallest of an array's elements gives the result a rule of its own. */
export function noRuleFor(combiner: string): Error {
  return new Error(`An update of an array by "${combiner}" has no derivative of its own.`);
}

export function throughView({ inputs, detail }: Structure<"view">, [array]: Slopes): Slope {
  return array!.viewed(detail, inputs.slice(1));
}

export function throughAccumulate(
  { inputs, detail }: Structure<"accumulate">,
  given: Slopes,
): Slope {
  const [[array, terms], indices] = [given, inputs.slice(2)];
  if (detail.combiner === "add") return terms?.addedTo(array, inputs[0], detail, indices) ?? array!;
  if (detail.combiner !== "set") throw noRuleFor(detail.combiner);
  const isMarked = needsMarks([array, terms]);
  const [old, fresh] = [array, terms].map((slope, k) => Slope.valueAs(isMarked, slope, inputs[k]));
  return new Slope(accumulate(old, fresh, detail, indices, "set"), isMarked);
}

export function throughAssemble(
  { inputs, detail, shape }: Structure<"assemble">,
  given: Slopes,
): Slope {
  const isMarked = needsMarks(given);
  const pieces = inputs.map((piece, k) => Slope.valueAs(isMarked, given[k], piece));
  return new Slope(assemble(shape!, pieces, detail), isMarked);
}

export function throughMatmul({ inputs, detail }: Structure<"matmul">, [da, db]: Slopes): Slope {
  const [a, b] = inputs.map((factor, k) => new Slope(factor, detail[k]));
  const first = da?.matmul(b);
  return db ? a.matmul(db).plus(first) : first!;
}
