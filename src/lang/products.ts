/** The matrix product of tensors with any number of axes, by NumPy's rules. */
import { makeCountedLoop } from "../graph/bodies.js";
import { broadcastLayout, dense } from "../graph/layout.js";
import { type Shape, sizeOf } from "../graph/node.js";
import { rowWindow, view } from "../graph/structures.js";
import { indexed } from "./indexing.js";
import {
  asFloats,
  broadcastShape,
  checkedShape,
  filled,
  isWhole,
  multiplied,
  type Storage,
  storageOf,
  UNROLLED_PRODUCTS,
  unrolled,
  viewed,
  wholeOf,
} from "./tensor-storage.js";
import { formatShape } from "./traced.js";

/** In a loop over a stack, a pair that takes this few products is quicker without an array kernel. */
const FEW_PRODUCTS = 216;

const reshaped = (storage: Storage, shape: Shape): Storage => viewed(storage, dense(shape));

export function matrixProduct(a: Storage, b: Storage): Storage {
  const left = a.shape.length === 1 ? reshaped(a, [1, ...a.shape]) : a;
  const right = b.shape.length === 1 ? reshaped(b, [...b.shape, 1]) : b;
  const depth = left.shape.at(-1);
  if (depth === undefined || depth !== right.shape.at(-2)) {
    throw new RangeError(
      `Cannot multiply shapes ${formatShape(a.shape)} and ${formatShape(b.shape)}: ` +
        "each needs at least one axis, and the first needs as many columns as the second has rows.",
    );
  }
  const stack = broadcastShape([left, right].map(({ shape }) => shape.slice(0, -2)));
  const rows = a.shape.slice(-2, -1);
  const columns = b.shape.length === 1 ? [] : b.shape.slice(-1);
  const shape = checkedShape([...stack, ...rows, ...columns]);
  if (sizeOf(shape) * depth === 0) return filled(shape, 0);
  if (right.shape.length > 2) return reshaped(pairByPair(left, right, stack), shape);
  // With one matrix on the right, a stack on the left is just more rows.
  return reshaped(multiplied(reshaped(left, [sizeOf(left.shape) / depth, depth]), right), shape);
}

function pairByPair(a: Storage, b: Storage, stack: Shape): Storage {
  const count = sizeOf(stack);
  const [left, right] = [a, b].map((side) => {
    const matrix = side.shape.slice(-2);
    const spread = viewed(side, broadcastLayout(side.shape, [...stack, ...matrix]));
    return reshaped(spread, [count, ...matrix]);
  });
  const products = left.shape[1] * left.shape[2] * right.shape[2];
  if (!isWhole(left) && !isWhole(right) && count * products <= UNROLLED_PRODUCTS) {
    const nodes = Array.from(
      { length: count },
      (_, k) => multiplied(indexed(left, [k]), indexed(right, [k])).nodes,
    ).flat();
    return { shape: [nodes.length], nodes };
  }
  const stacks = [left, right].map((side) => wholeOf(asFloats(side)));
  const [results] = makeCountedLoop(count, [], (_, index) => {
    const [x, y] = stacks
      .map((side) => storageOf(view(side, rowWindow(side.shape!), [index])))
      .map((part) => (products <= FEW_PRODUCTS ? { ...part, nodes: unrolled(part) } : part));
    return [wholeOf(multiplied(x, y))];
  });
  return storageOf(results);
}
