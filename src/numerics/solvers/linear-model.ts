/** The residuals near a point, as r + J·step, and the steps that this suggests. */
import { abs, sqrt } from "../../lang/math.js";
import { iif } from "../../lang/operators.js";
import type { Tensor } from "../../lang/tensor.js";
import { concat } from "../../lang/tensors.js";
import type { Bool, Value } from "../../lang/value.js";
import { asColumn, asUnrolled, compact, identityAs } from "../dense.js";
import { solutionOf } from "../linear/elimination.js";
import { householder } from "../linear/householder.js";
import type { Box } from "./bounds.js";
import { triangleOf } from "./orthogonal.js";

export const squares = (x: Tensor): Value => x.mul(x).sum();

export class LinearModel {
  /** Those of J, one in each row. There may be many residuals, and long rows suit vector lanes. */
  readonly columns: Tensor;
  readonly residuals: Tensor;
  /** Of half the cost. */
  readonly gradient: Tensor;
  /** The sum of the squares of the residuals. */
  readonly cost: Value;
  /** How far each unknown moves the residuals. */
  readonly weights: Tensor;

  /** @param system The columns of J, and then r. */
  constructor(
    readonly x: Tensor,
    private readonly system: Tensor,
  ) {
    this.columns = system.slice([0, -1]);
    this.residuals = system.slice(-1);
    this.gradient = asUnrolled(this.columns.mul(this.residuals).sum(1));
    this.cost = squares(this.residuals);
    this.weights = asUnrolled(sqrt(this.columns.mul(this.columns).sum(1)));
  }

  get isFinite(): Bool {
    return this.weights.sum().add(this.cost).lt(Infinity);
  }

  /** J·step. */
  movedBy(step: Tensor): Tensor {
    return this.columns.mul(asColumn(step)).sum(0);
  }

  /** The most that each residual moves if the unknowns change by these amounts, up or down. */
  mostMovedBy(amounts: Tensor): Tensor {
    return abs(this.columns).mul(asColumn(amounts)).sum(0);
  }

  /** For each unknown, the size of the terms in the residuals that it moves: the scale of their rounding. */
  bulkAt(sizes: Tensor): Tensor {
    const { columns, weights } = this;
    return asUnrolled(abs(columns).mul(this.mostMovedBy(sizes)).sum(1)).div(
      iif(weights.gt(0), weights, 1),
    );
  }

  /** A model with the same steps, and no more residuals than it needs for them. */
  reduced(): LinearModel {
    const { x, residuals, system } = this;
    return residuals.size > x.size ? new LinearModel(x, compact(triangleOf(system).T)) : this;
  }

  /** 0 for each unknown that is at a bound and would go downhill beyond it, and else 1. */
  freeIn({ low, high }: Box): Tensor {
    const { x, gradient } = this;
    const isHeldLow = iif(x.le(low), iif(gradient.gt(0), 1, 0), 0);
    return iif(isHeldLow.add(iif(x.ge(high), iif(gradient.lt(0), 1, 0), 0)).gt(0), 0, 1);
  }

  /** The step of the free unknowns that minimizes |r + J·step|² + damping·|scale·step|². */
  step(free: Tensor, scale: Tensor, damping: Value): Tensor {
    const { size } = free;
    const units = free.div(iif(scale.gt(0), scale, 1));
    const fit = concat([this.columns.T.mul(units), asColumn(this.residuals)], 1);
    const { r } = householder(concat([fit, identityAs(fit, [size, size + 1]).mul(sqrt(damping))]));
    const scaled = solutionOf(r.slice([0, size], [0, size]), r.slice([0, size], [size]));
    return asUnrolled(scaled.flatten()).mul(units).neg();
  }
}
