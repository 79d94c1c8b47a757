/** Reads and replaces the parts of an array at positions that may be known only at run time. */
import { makeCountedLoop } from "../graph/bodies.js";
import { broadcastLayout, dense, elementsOf, sameShape, withAxes } from "../graph/layout.js";
import { type Node, type Shape, sizeOf } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { accumulate, rowWindow, spread, view } from "../graph/structures.js";
import { checkedAxis, checkedPosition, clamped, type Part, partAt, partOf } from "./indexing.js";
import * as scalar from "./scalar.js";
import {
  asFloats,
  assembled,
  broadcastShape,
  checkedShape,
  combined,
  filled,
  isWhole,
  type Storage,
  storageOf,
  stretched,
  unrolled,
  viewed,
  wholeOf,
} from "./tensor-storage.js";
import { formatShape, freshly } from "./traced.js";

/** Up to this many elements, a select for each needs no memory, and so also works across lanes. */
export const LONGEST_SELECTION = 64;

/** A copy with the part at these positions replaced. The new part may be of any shape that stretches to it. */
export function updated(storage: Storage, indices: readonly unknown[], part: Storage): Storage {
  const place = partAt(storage.shape, indices);
  const { window } = place;
  if (!sameShape(broadcastShape([window.shape, part.shape]), window.shape)) {
    throw new RangeError(
      `The part to replace has shape ${formatShape(window.shape)}, but got shape ${formatShape(part.shape)}.`,
    );
  }
  if (storage.nodes.length === 0) return storage;
  const [array, fresh] = ofOneKind(storage, part);
  const isSmall = place.indices.length === 0 || array.nodes.length <= LONGEST_SELECTION;
  if (!isWhole(array) && isSmall) return bySelects(array, place, fresh);
  const terms = stretched(fresh, window.shape);
  const shaped = window.shape.length > 0 && !terms.shape ? spread(terms, window.shape) : terms;
  return storageOf(accumulate(wholeOf(array), shaped, window, clamped(place), "set"));
}

/** Ints stay ints beside whole constants, and otherwise become floats. */
function ofOneKind(array: Storage, part: Storage): Storage[] {
  const all = ({ nodes }: Storage, kind: Kind): boolean =>
    nodes.every((node) => node.kind === kind);
  const fitsInt = ({ kind, constant }: Node): boolean =>
    kind === "int" || (constant! | 0) === constant;
  if (all(array, "bool") !== all(part, "bool"))
    throw new TypeError(
      "Bools and numbers cannot replace each other. Convert one, as in iif(condition, 1, 0).",
    );
  if (all(array, "bool")) return [array, part];
  if (all(array, "int") && part.nodes.every(fitsInt))
    return [array, all(part, "int") ? part : combined(scalar.toInt, [part])];
  return [asFloats(array), asFloats(part)];
}

function bySelects(array: Storage, place: Part, part: Storage): Storage {
  const { window } = place;
  const elements = unrolled(viewed(part, broadcastLayout(part.shape, window.shape)));
  let choices = [{ offset: window.offset, condition: scalar.toNode(true) }];
  clamped(place).forEach((index, k) => {
    const { stride, extent } = window.jumps[k];
    choices = choices.flatMap(({ offset, condition }) =>
      Array.from({ length: extent }, (_, i) => ({
        offset: offset + i * stride,
        condition: k === 0 ? scalar.eq(index, i) : scalar.and(condition, scalar.eq(index, i)),
      })),
    );
  });
  const nodes = [...array.nodes];
  for (const { offset, condition } of choices) {
    elementsOf({ ...window, offset }).forEach((at, i) => {
      nodes[at] =
        place.indices.length === 0
          ? elements[i]
          : freshly(() => scalar.select(condition, elements[i], nodes[at]));
    });
  }
  return { shape: array.shape, nodes };
}

/** Plain positions along an axis, checked and counted from its start. */
export function checkedPositions(positions: unknown, shape: Shape, axis: number): unknown {
  const along = checkedAxis(axis, shape);
  const check = (x: unknown): unknown => {
    if (typeof x === "number")
      return checkedPosition(x, shape[along], `position, on axis ${along},`, shape);
    return Array.isArray(x) ? x.map(check) : x;
  };
  return check(positions);
}

/** The parts at these positions along an axis, whose place the positions' own axes take. Each is clamped. */
export function taken(storage: Storage, positions: Storage, axis: number): Storage {
  const along = checkedAxis(axis, storage.shape);
  const rest = storage.shape.toSpliced(along, 1);
  const shape = checkedShape(rest.toSpliced(along, 0, ...positions.shape));
  const count = sizeOf(positions.shape);
  if (sizeOf(shape) === 0) return filled(shape, 0);
  const extent = storage.shape[along];
  if (extent === 0)
    throw new RangeError(`Axis ${along} of shape ${formatShape(storage.shape)} is empty.`);

  const others = [...storage.shape.keys()].filter((k) => k !== along);
  const layout = dense(storage.shape);
  const stride = layout.strides[along];
  const partFor = (position: Node): Storage => {
    const index = scalar.toInt(position);
    const window = withAxes(layout, others);
    if (index.constant === undefined)
      return partOf(storage, {
        window: { ...window, jumps: [{ stride, extent }] },
        indices: [index],
      });
    return viewed(storage, {
      ...window,
      offset: stride * Math.max(0, Math.min(extent - 1, index.constant)),
    });
  };
  const isFixed = !isWhole(storage) && positions.nodes.every((node) => node.constant !== undefined);
  const stacked =
    isFixed || (!isWhole(positions) && count <= LONGEST_SELECTION)
      ? assembled(
          [count, ...rest],
          positions.nodes.map(partFor),
          positions.nodes.map((_, i) => dense(rest, i * sizeOf(rest))),
        )
      : inLoop(wholeOf(viewed(positions, dense([count]))), partFor);
  const axes = [...rest.keys()].map((k) => k + 1).toSpliced(along, 0, 0);
  return viewed(viewed(stacked, withAxes(dense(stacked.shape), axes)), dense(shape));
}

function inLoop(positions: Node, partFor: (position: Node) => Storage): Storage {
  const window = rowWindow(positions.shape!);
  const [parts] = makeCountedLoop(positions.shape![0], [], (_, index) => [
    wholeOf(partFor(view(positions, window, [index]))),
  ]);
  return storageOf(parts);
}
