/**
 * Reads an array with a halo, such as a wrapped border, without making it. Its pieces are all parts of
 * one other array. A nest is cut into boxes, in each of which every shifted view stays in one piece.
 */
import { dense, type Layout } from "../../graph/layout.js";
import { is, type Node, type Shape, type Structure } from "../../graph/node.js";
import type { Usage } from "../usage.js";
import type { Place } from "./buffers.js";
import { bodyCost, type Nest, withLayouts } from "./nest.js";
import { holderOf } from "./postpone.js";

/** Every box has its own copy of the body. Beside a body that passes this, a padded copy is cheap. */
const COST_OF_ALL_BOXES = 8192;

/** Where a block of neighbouring cells starts in an array, and how far it reaches. */
interface Box {
  readonly corner: readonly number[];
  readonly shape: Shape;
}

/** A view of a halo's assembly, and where each piece of that is. */
export interface HaloView {
  readonly view: Structure<"view">;
  readonly pieces: readonly Place[];
}

/** The cells that a layout has of a dense array, if they make a box. */
function boxIn(whole: Shape, { shape, strides, offset }: Layout): Box | undefined {
  const flat = dense(whole).strides;
  const corner = whole.map((extent, axis) => Math.floor(offset / flat[axis]) % extent);
  const fits = (extent: number, axis: number): boolean =>
    (extent === 1 || strides[axis] === flat[axis]) && corner[axis] + extent <= whole[axis];
  return shape.length === whole.length && shape.every(fits) ? { corner, shape } : undefined;
}

/** Whether an assembly is made of boxes from one array, and only maps read it, through boxes. */
export function isHalo(
  assembly: Structure<"assemble">,
  usage: Usage,
  isOutput: (node: Node) => boolean,
): boolean {
  const { inputs, detail, shape } = assembly;
  const isShift = (user: Node): boolean =>
    is(user, "view") &&
    !user.detail.jumps &&
    !isOutput(user) &&
    boxIn(shape!, user.detail) !== undefined &&
    usage.usersOf(user).every((reader) => is(reader, "map"));
  return (
    inputs.length > 1 &&
    inputs.some((piece) => is(piece, "view")) &&
    inputs.every((piece) => piece.shape && holderOf(piece) === holderOf(inputs[0])) &&
    !isOutput(assembly) &&
    detail.every((layout) => boxIn(shape!, layout)) &&
    usage.usersOf(assembly).every(isShift)
  );
}

/**
 * The parts of a nest, or undefined if it is better not cut.
 *
 * @param views What some of the inputs stand for, by position.
 */
export function cutAtPieces(nest: Nest, views: ReadonlyMap<number, HaloView>): Nest[] | undefined {
  // The terms of a sum must keep their order.
  if (nest.updates) return undefined;
  const readers = [...views].map(([input, { view, pieces }]) => ({
    input,
    pieces,
    boxes: piecesSeenFrom(view),
  }));
  const cuts = nest.shape.map((extent, axis) => {
    const starts = readers.flatMap(({ boxes }) => boxes.map(({ corner }) => corner[axis]));
    return [...new Set([0, ...starts.filter((x) => x > 0 && x < extent)])].sort((a, b) => a - b);
  });
  const count = cuts.reduce((product, { length }) => product * length, 1);
  if (count * bodyCost(nest.body) > COST_OF_ALL_BOXES) return undefined;

  return boxesBetween(cuts, nest.shape).map((box) => {
    const part = withLayouts(nest, (layout) => cropped(layout, box));
    const inputs = [...part.inputs];
    for (const { input, pieces, boxes } of readers) {
      const k = boxes.findIndex((piece) => contains(piece, box.corner));
      const corner = box.corner.map((x, axis) => x - boxes[k].corner[axis]);
      const { pointer, layout } = pieces[k];
      inputs[input] = { pointer, layout: cropped(layout, { corner, shape: box.shape }) };
    }
    return { ...part, inputs };
  });
}

/** The pieces of the assembly behind a view, with positions that count from the view's corner. */
function piecesSeenFrom(view: Structure<"view">): Box[] {
  const { shape: whole, detail } = view.inputs[0] as Structure<"assemble">;
  const origin = boxIn(whole!, view.detail)!.corner;
  return detail.map((layout) => {
    const { corner, shape } = boxIn(whole!, layout)!;
    return { corner: corner.map((x, axis) => x - origin[axis]), shape };
  });
}

function boxesBetween(cuts: readonly (readonly number[])[], whole: Shape): Box[] {
  return cuts.reduce<Box[]>(
    (boxes, starts, axis) =>
      boxes.flatMap(({ corner, shape }) =>
        starts.map((start, k) => ({
          corner: [...corner, start],
          shape: [...shape, (starts[k + 1] ?? whole[axis]) - start],
        })),
      ),
    [{ corner: [], shape: [] }],
  );
}

function contains({ corner, shape }: Box, cell: readonly number[]): boolean {
  return cell.every((x, axis) => x >= corner[axis] && x < corner[axis] + shape[axis]);
}

function cropped({ strides, offset }: Layout, { corner, shape }: Box): Layout {
  return {
    shape,
    strides,
    offset: corner.reduce((sum, x, axis) => sum + x * strides[axis], offset),
  };
}
