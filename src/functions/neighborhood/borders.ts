/** What a neighbourhood stencil does where it meets the edge of its array. */
import { dense, type Layout, sliced } from "../../graph/layout.js";
import { constant, type Node, type Shape, sizeOf } from "../../graph/node.js";
import { assemble, view } from "../../graph/structures.js";
import { checkedShape } from "../../lang/tensor-storage.js";
import type { MODES, Neighborhood } from "./options.js";

type ExtendingMode = Exclude<(typeof MODES)[number], "constant">;

/** How many cells a neighbourhood reaches before the current one, and after it, on each axis. */
export function marginsOf(neighborhood: Neighborhood): [before: number, after: number][] {
  return neighborhood.map(([low, high]) => [Math.max(0, -low), Math.max(0, high)]);
}

/** An array of this shape with `interior` inside the margins, and `fill` in them. */
export function bordered(
  interior: Node,
  shape: Shape,
  neighborhood: Neighborhood,
  fill: number,
): Node {
  const borders: Layout[] = [];
  let inside = dense(shape);
  marginsOf(neighborhood).forEach(([before, after], axis) => {
    borders.push(sliced(inside, axis, 0, before), sliced(inside, axis, shape[axis] - after, after));
    inside = sliced(inside, axis, before, interior.shape![axis]);
  });
  const layouts = borders.filter((border) => sizeOf(border.shape) > 0);
  if (layouts.length === 0) return interior;
  return assemble(
    shape,
    [interior, ...layouts.map((border) => constant(fill, "float", border.shape))],
    [inside, ...layouts],
  );
}

const modulo = (a: number, b: number): number => ((a % b) + b) % b;

/** Cells of an extended axis that come from evenly spaced cells of the array. */
interface Run {
  readonly length: number;
  readonly source: number;
  readonly step: number;
}

/** The longest run that starts at `position`, which may lie outside an axis of this extent. */
function runAt(position: number, extent: number, mode: ExtendingMode): Run {
  if (mode === "nearest" && position < 0) return { length: -position, source: 0, step: 0 };
  if (mode === "nearest" && position >= extent)
    return { length: Infinity, source: extent - 1, step: 0 };
  const phase = modulo(position, extent);
  const isMirrored = mode === "reflect" && modulo(position, 2 * extent) >= extent;
  return {
    length: extent - phase,
    source: isMirrored ? extent - 1 - phase : phase,
    step: isMirrored ? -1 : 1,
  };
}

/** The cells of `array` that lie in `shape`, with the margins filled as the mode says. */
export function extended(
  array: Node,
  shape: Shape,
  neighborhood: Neighborhood,
  mode: ExtendingMode,
): Node {
  const margins = marginsOf(neighborhood);
  const wider = checkedShape(
    shape.map((extent, axis) => extent + margins[axis][0] + margins[axis][1]),
  );
  let pieces = [{ from: { ...dense(array.shape!), shape }, to: dense(wider) }];
  margins.forEach(([before], axis) => {
    const whole = pieces;
    pieces = [];
    for (let cell = 0; cell < wider[axis];) {
      const { length, source, step } = runAt(cell - before, shape[axis], mode);
      const count = Math.min(length, wider[axis] - cell);
      for (const { from, to } of whole) {
        pieces.push({
          from: sliced(from, axis, source, count, step),
          to: sliced(to, axis, cell, count),
        });
      }
      cell += count;
    }
  });
  return assemble(
    wider,
    pieces.map(({ from }) => view(array, from)),
    pieces.map(({ to }) => to),
  );
}
