/**
 * Makes the columns of a Jacobian perpendicular, by Gram and Schmidt's method. Unlike a reflection,
 * it never adds one row to another, so the rounding errors of a large residual stay out of a small one.
 */
import { loop } from "../../lang/loops.js";
import { abs, maximum, sqrt } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Bool, Value } from "../../lang/value.js";
import { asColumn, asUnrolled, compact, outer, partOf, positionsAs, steps } from "../dense.js";
import { epsilon } from "../precision.js";

/** The triangle R of the QR factors of these columns, one in each row. Its last row is left out. */
export function triangleOf(columns: Tensor): Tensor {
  const [count] = columns.shape;
  const positions = positionsAs(columns, count);
  const { kept } = steps(count - 1, columns, (rest, k) => {
    const direction = normalized(partOf(rest, k));
    const shares = iif(positions.ge(k), rest.mul(direction).sum(1), 0);
    return { next: rest.sub(outer(shares, direction)), keep: [shares] };
  });
  return kept[0];
}

function normalized(column: Tensor): Tensor {
  const length = sqrt(column.mul(column).sum());
  return column.mul(iif(length.gt(0), length.pow(-1), 0));
}

/** How much of a slope may be left at a minimum. */
export interface Doubts {
  /** The size of each entry of the Jacobian, and the fraction of that by which it may be off. */
  readonly sizes: Tensor;
  readonly fraction: Value;
  /** How far each residual may be off. */
  readonly residuals: Tensor;
}

/** Columns, one in each row, and for each entry the size of the largest term that it came from. */
type Columns = Record<"entries" | "sizes", Tensor>;

/**
 * Whether the cost is level in every direction, but for the doubts. Along any one unknown, a heavy
 * residual hides the light ones. So each direction leaves alone what the steeper ones have settled.
 */
export function isLevelEverywhere(slopes: Tensor, residuals: Tensor, doubts: Doubts): Bool {
  const entries = compact(slopes);
  const positions = positionsAs(entries, entries.shape[0]);
  const start = {
    columns: { entries, sizes: compact(doubts.sizes) },
    rest: { entries: residuals, sizes: abs(residuals) },
    faults: 0,
  };
  const { faults } = loop(positions.size, start, ({ columns, rest, faults }) => {
    const isSteepest = asColumn(positions.eq(asUnrolled(columns.entries.pow(2).sum(1)).argmax()));
    const picked = (all: Tensor): Tensor => iif(isSteepest, all, 0).sum(0);
    const steepest = { entries: picked(columns.entries), sizes: picked(columns.sizes) };
    const slope = steepest.entries.mul(rest.entries).sum();
    const allowed = abs(steepest.entries)
      .mul(doubts.residuals)
      .add(steepest.sizes.mul(abs(rest.entries)).mul(doubts.fraction));
    return {
      columns: without(columns, steepest),
      rest: without(rest, steepest),
      faults: iif(abs(slope).le(allowed.sum()), faults, 1),
    };
  });
  return faults.eq(0);
}

/** What is only rounding error becomes 0: in a heavy row it could outweigh all of the light ones. */
function without(columns: Columns, column: Columns): Columns {
  const square = column.entries.pow(2).sum();
  const products = columns.entries.mul(column.entries).sum(-1, { keepDims: true });
  const shares = products.div(iif(square.gt(0), square, 1));
  const sizes = maximum(columns.sizes, abs(shares).mul(column.sizes));
  const entries = columns.entries.sub(shares.mul(column.entries));
  return { entries: iif(abs(entries).le(sizes.mul(epsilon().mul(16))), 0, entries), sizes };
}
