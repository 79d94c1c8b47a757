/**
 * Finds the narrow constant pieces at the ends of another piece's rows, such as a stencil's border.
 * Filled in a pass of their own, each of their cells would cost a cache miss.
 */
import { type Layout, sameShape } from "../../graph/layout.js";
import { sizeOf, type Structure } from "../../graph/node.js";
import { fillOf } from "../../graph/structures.js";
import type { MarginCell } from "./nest.js";

const WIDEST_MARGIN = 4;

/** The cells that the first piece of an assembly can fill along its way, by the piece they are of. */
export function marginsOf(assembly: Structure<"assemble">): Map<number, MarginCell[]> {
  const [rows, ...others] = assembly.detail;
  const margins = new Map<number, MarginCell[]>();
  const length = rows.shape.at(-1) ?? 0;
  if (
    assembly.kind !== "float" ||
    length < 2 ||
    sizeOf(rows.shape) === length ||
    rows.strides.at(-1) !== 1
  )
    return margins;
  others.forEach((layout, k) => {
    const value = fillOf(assembly.inputs[k + 1]);
    const width = layout.shape.at(-1) ?? Infinity;
    const start = layout.offset - rows.offset;
    if (value === undefined || width > WIDEST_MARGIN || !hasSameRows(layout, rows)) return;
    if (start !== -width && start !== length) return;
    margins.set(
      k + 1,
      Array.from({ length: width }, (_, i) => ({ column: start + i, value })),
    );
  });
  return margins;
}

function hasSameRows(a: Layout, b: Layout): boolean {
  return sameShape(a.strides, b.strides) && sameShape(a.shape.slice(0, -1), b.shape.slice(0, -1));
}
