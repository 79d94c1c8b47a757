/** Finds the arrays that are assembled from constants alone. They are data, which no run need build. */
import type { Precision } from "../../graph/interpreter.js";
import { type Node, type Structure, variableNode } from "../../graph/node.js";

/** Fewer elements are written sooner than an array is handed to a call. */
const SHORTEST_TABLE = 32;

/** The same numbers as data, in the program's precision. */
export function tableOf(node: Structure<"assemble">, precision: Precision): Node | undefined {
  const { inputs, detail: layouts, kind, shape } = node;
  if (kind !== "float" || inputs.length < SHORTEST_TABLE) return undefined;
  if (inputs.some((piece) => piece.shape || piece.constant === undefined)) return undefined;
  const initial = new (precision === "f64" ? Float64Array : Float32Array)(inputs.length);
  inputs.forEach((piece, k) => (initial[layouts[k].offset] = piece.constant!));
  return variableNode({ initial, isData: true }, kind, shape);
}
