/** Jacobians for solvers, and the derivative of a solution by the implicit function theorem. */
import { jacobian, jvp } from "../../lang/derivatives.js";
import { abs } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import type { Bool, Num } from "../../lang/value.js";
import { asUnrolled, asWhole, nanUnless, positionsAs, steps } from "../dense.js";
import { inverseOf } from "../linear/elimination.js";
import { epsilon } from "../precision.js";
import { changeOf, withRule } from "../rules.js";

/** A function from one row of numbers to another. */
export type RowFunction = (x: Tensor) => Tensor;

/** Beyond this many unknowns a loop makes the columns, so that the code does not grow with them. */
const MOST_UNROLLED_COLUMNS = 24;

export function jacobianAt(f: RowFunction, x: Tensor): Tensor {
  if (x.size <= MOST_UNROLLED_COLUMNS) return jacobian(f, x);
  const positions = positionsAs(asWhole(x), x.size);
  const column = (next: [], k: Num): { next: []; keep: Tensor[] } => {
    const direction = asUnrolled(iif(positions.eq(k), 1, 0));
    return { next, keep: [jvp(f, x, direction)] };
  };
  return steps(x.size, [], column, { isLoop: true }).kept[0].T;
}

/**
 * `root`, with the derivative that keeps `equations` at zero as their inputs change. The steps that
 * found it play no part, so a solver that starts at the answer has it too.
 */
export function implicit<Inputs>(
  equations: (x: Tensor, inputs: Inputs) => Tensor,
  inputs: Inputs,
  root: Tensor,
  converged: Bool,
): Tensor {
  return withRule(
    { inputs, spoiler: nanUnless(converged) },
    () => root,
    ({ inputs, spoiler }, x, change) => {
      const slopes = jacobianAt((x) => equations(x, inputs), x);
      const push = changeOf((moved) => equations(x, moved), inputs, change.inputs);
      return regularInverse(slopes).matmul(push).mul(spoiler.neg());
    },
  );
}

/** The inverse, or NaN if only rounding makes one exist: the solution is then not unique. */
function regularInverse(a: Tensor): Tensor {
  const inverse = inverseOf(a);
  // Unlike a ratio of norms, this measure does not depend on the units of rows or columns.
  const condition = abs(a.mul(inverse.T)).max();
  return inverse.mul(nanUnless(condition.mul(epsilon()).lt(1 / 64)));
}
