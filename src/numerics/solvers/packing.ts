/** Solvers work on one row of numbers. This maps the user's arrays and objects to it, and back. */
import { isFloatArray, isList } from "../../lang/nested.js";
import { Tensor } from "../../lang/tensor.js";
import { asFloats, isWhole, unrolled, wholeOf } from "../../lang/tensor-storage.js";
import { concat, tensor } from "../../lang/tensors.js";
import { describe, Traced } from "../../lang/traced.js";
import { conform, type IsAny, isRecord, mapTree, withNodes } from "../../lang/tree.js";
import { type Num, Value } from "../../lang/value.js";
import { type Vector, vector } from "../../lang/vector.js";
import { sizeOf } from "../../graph/node.js";

/** `T` as a solver's function gets it: a number as a `Value`, an array as a `Vector`, rows as a `Tensor`. */
export type Unknown<T> =
  IsAny<T> extends true
    ? T
    : T extends Num
      ? Value
      : T extends Traced
        ? T
        : T extends readonly Num[]
          ? Vector
          : T extends Float64Array | Float32Array | readonly (readonly Num[])[]
            ? Tensor
            : { -readonly [K in keyof T]: Unknown<T[K]> };

const isScalar = (x: unknown): boolean => typeof x === "number" || x instanceof Value;

function traced(tree: unknown): unknown {
  if (isFloatArray(tree)) return tensor(tree);
  if (Array.isArray(tree)) {
    if (tree.every(isScalar)) return vector(tree);
    const isRow = (row: unknown): boolean =>
      Array.isArray(row) && row.length === tree[0].length && row.every(isScalar);
    return tree.every(isRow) ? tensor(tree) : tree.map(traced);
  }
  if (!isRecord(tree)) return tree;
  return Object.fromEntries(Object.entries(tree).map(([key, part]) => [key, traced(part)]));
}

/** Every number in a tree, in order, as floats along one axis. */
export function flat(tree: unknown): Tensor {
  const rows: Tensor[] = [];
  mapTree(isList(tree) ? traced(tree) : tree, (leaf) => {
    if (leaf.nodes.some(({ kind }) => kind === "bool"))
      throw new TypeError(`A solver works on numbers, but got truth values in ${describe(leaf)}.`);
    rows.push(new Tensor(asFloats(leaf)).flatten());
  });
  return rows.length === 1 ? rows[0] : concat([[], ...rows]);
}

export class Packing {
  /** The given numbers, packed. */
  readonly start: Tensor;
  private readonly model: unknown;

  /** @param subject Names the numbers in errors. */
  constructor(given: unknown, subject: string) {
    this.model = traced(given);
    this.start = flat(this.model);
    if (this.start.size === 0) throw new RangeError(`${subject} must hold at least one number.`);
  }

  /** A tree of the given structure, packed. */
  pack(tree: unknown, subject: string): Tensor {
    return flat(withNodes(this.model, conform(tree, this.model, subject, "float")));
  }

  unpack(packed: Tensor): unknown {
    return this.split((leaf, places) => {
      const { storage } = packed.slice(places).reshape(leaf.shape);
      return leaf.withNodes(isWhole(leaf) ? [wholeOf(storage)] : unrolled(storage));
    });
  }

  /** From a matrix of packed rows, a tensor for each part, whose first axis counts the rows. */
  unpackRows(rows: Tensor): unknown {
    return this.split((leaf, places) => rows.slice(null, places).reshape(-1, ...leaf.shape));
  }

  private split(take: (leaf: Traced, places: [number, number]) => unknown): unknown {
    let end = 0;
    return mapTree(this.model, (leaf) => take(leaf, [end, (end += sizeOf(leaf.shape))]));
  }
}
