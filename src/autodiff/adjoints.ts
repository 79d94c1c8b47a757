/** The running sums of a reverse sweep. */
import { addNodes } from "../graph/bodies.js";
import type { Node } from "../graph/node.js";
import { fillOf } from "../graph/structures.js";

/** The derivative of the result with respect to one node. */
export interface Adjoint {
  readonly value: Node;
  /** Whether a branch not taken can make it zero, in which case it must beat infinity and NaN. */
  readonly conditional: boolean;
}

export class Adjoints {
  private readonly sums = new Map<Node, Adjoint>();

  get(node: Node): Adjoint | undefined {
    return this.sums.get(node);
  }

  add(node: Node, share: Node, conditional: boolean): void {
    if (fillOf(share) === 0) return;
    const sum = this.sums.get(node);
    this.replace(node, sum ? addNodes(sum.value, share) : share, conditional);
  }

  /** Records a sum that already holds the earlier shares. One path with no branch is enough. */
  replace(node: Node, value: Node, conditional: boolean): void {
    this.sums.set(node, {
      value,
      conditional: conditional && this.sums.get(node)?.conditional !== false,
    });
  }
}

/** Carries the adjoints of `outputs` back to `inputs`. */
export type Sweep = (
  outputs: readonly Node[],
  seeds: readonly (Adjoint | undefined)[],
  inputs: readonly Node[],
) => (Adjoint | undefined)[];
