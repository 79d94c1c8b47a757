/**
 * Lets an algorithm be written once for both forms of tensor. On a small one its steps are unrolled
 * and its masks fold away, which leaves the triangle that matters. On a large one they are a loop.
 */
import { makeCountedLoop } from "../graph/bodies.js";
import { constant, type Shape, sizeOf } from "../graph/node.js";
import { LONGEST_RUN } from "../graph/reductions.js";
import { accumulate } from "../graph/structures.js";
import { indexed } from "../lang/indexing.js";
import { iif } from "../lang/operators.js";
import { Tensor } from "../lang/tensor.js";
import { asFloats, isWhole, storageOf, unrolled, wholeOf } from "../lang/tensor-storage.js";
import { arange, stack, tensor, zeros } from "../lang/tensors.js";
import { conform, nodesOf, withNodes } from "../lang/tree.js";
import { type Bool, type Num, Value } from "../lang/value.js";

/** Elimination of a 12 × 12 matrix is about 2,500 operations, and loops would be slower. */
const LARGEST_UNROLLED = 144;

export const isSmall = (shape: Shape): boolean => sizeOf(shape) <= LARGEST_UNROLLED;

export const asWhole = (t: Tensor): Tensor => new Tensor(storageOf(wholeOf(asFloats(t.storage))));

export const asUnrolled = (t: Tensor): Tensor =>
  new Tensor({ shape: t.shape, nodes: unrolled(t.storage) });

/** The elements as floats, in the form that suits their number. */
export function compact(t: Tensor): Tensor {
  return isSmall(t.shape) ? asUnrolled(new Tensor(asFloats(t.storage))) : asWhole(t);
}

/** Zeros, in the form of `model`. */
export function zerosAs(model: Tensor, shape: Shape): Tensor {
  const staysWhole = isWhole(model) && sizeOf(shape) > 0;
  return staysWhole ? new Tensor(storageOf(constant(0, "float", shape))) : zeros(shape);
}

/** 0, 1, 2 and so on, in the form of `model`. A loop makes them, so that they take no code each. */
export function positionsAs(model: Tensor, count: number): Tensor {
  if (!isWhole(model)) return arange(count);
  const [positions] = makeCountedLoop(count, [], (_, i) => [new Value(i).toFloat().node]);
  return new Tensor(storageOf(positions));
}

/** For each place in a matrix, its column less its row: 0 on the diagonal, and positive above it. */
export function bandsAs(model: Tensor, [rows, columns]: Shape = model.shape): Tensor {
  return positionsAs(model, columns).sub(asColumn(positionsAs(model, rows)));
}

export const identityAs = (model: Tensor, shape: Shape = model.shape): Tensor =>
  iif(bandsAs(model, shape).eq(0), 1, 0);

export const upperTriangle = (a: Tensor): Tensor => iif(bandsAs(a).ge(0), a, 0);

export const asColumn = (v: Tensor): Tensor => v.reshape(v.size, 1);

export const outer = (u: Tensor, v: Tensor): Tensor => asColumn(u).mul(v);

/** The part at a position on the first axis, which may be traced. */
export const partOf = (t: Tensor, position: Num): Tensor =>
  new Tensor(indexed(t.storage, [position]));

/**
 * The sum or the largest of each column of a matrix. Unlike the methods, it leaves the matrix in its
 * own shape, so that the formula for its entries is computed in the same pass.
 */
export function alongColumns(a: Tensor, combiner: "add" | "max" = "add"): Tensor {
  if (!isWhole(a) || a.shape[0] > LONGEST_RUN) return combiner === "add" ? a.sum(0) : a.max(0);
  const start = constant(combiner === "add" ? 0 : -Infinity, "float", [a.shape[1]]);
  const window = { shape: a.shape, strides: [0, 1], offset: 0 };
  return new Tensor(storageOf(accumulate(start, a.nodes[0], window, [], combiner)));
}

/** Whether a comparison holds everywhere. */
export const holdsForAll = (comparison: Tensor): Bool => comparison.sum().eq(comparison.size);

/** A factor that changes nothing if the condition holds, and else makes values and derivatives NaN. */
export const nanUnless = (condition: Bool): Value => iif(condition, 1, NaN);

/** Numbers from 1 to 2 with no pattern, and so a direction that no symmetry of a problem cancels. */
export function irregularAs(model: Tensor, count: number): Tensor {
  return positionsAs(model, count).map((i) => {
    const spread = i.add(1).mul(Math.SQRT2).add(Math.E).pow(-1);
    return spread.mul(Math.PI).add(1);
  });
}

type Step<Carry> = (carry: Carry, position: Num) => { next: Carry; keep: (Tensor | Value)[] };

/**
 * Takes `count` steps, by default in a loop if the carry holds a whole tensor. What the steps keep is stacked
 * along a new first axis.
 */
export function steps<Carry>(
  count: number,
  first: Carry,
  step: Step<Carry>,
  { isLoop = nodesOf(first).some((node) => node.shape) } = {},
): { last: Carry; kept: Tensor[] } {
  if (isLoop) {
    const start = nodesOf(first);
    const results = makeCountedLoop(count, start, (carries, position) => {
      const { next, keep } = step(withNodes(first, carries) as Carry, new Value(position));
      return [...conform(next, first, "The next carry"), ...keep.map((part) => wholeOf(part))];
    });
    const kept = results.slice(start.length).map((node) => new Tensor(storageOf(node)));
    return { last: withNodes(first, results) as Carry, kept };
  }
  let last = first;
  const rows = Array.from({ length: count }, (_, position) => {
    const { next, keep } = step(last, position);
    last = next;
    return keep;
  });
  return { last, kept: rows[0].map((_, k) => stack(rows.map((row) => tensor(row[k])))) };
}
