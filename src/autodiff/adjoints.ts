/** The running sums of a reverse sweep. */
import { addNodes } from "../graph/bodies.js";
import type { Node } from "../graph/node.js";
import { fillOf } from "../graph/structures.js";
import type { Active } from "./active.js";

/** The derivative of the result with respect to one node. */
export interface Adjoint {
  readonly value: Node;
  /** Whether a branch not taken can make it zero, in which case it must beat infinity and NaN. */
  readonly conditional: boolean;
}

export class Adjoints {
  /** By position among the active nodes. */
  private readonly sums: (Adjoint | undefined)[];

  constructor(private readonly active: Active) {
    this.sums = new Array<Adjoint | undefined>(active.nodes.length).fill(undefined);
  }

  /** Whether a node's adjoint can reach an input. Shares for other nodes are dropped. */
  wants(node: Node): boolean {
    return this.active.has(node);
  }

  get(node: Node): Adjoint | undefined {
    return this.wants(node) ? this.sums[this.active.indexOf(node)] : undefined;
  }

  add(node: Node, share: Node, conditional: boolean): void {
    if (fillOf(share) === 0 || !this.wants(node)) return;
    const sum = this.get(node);
    this.replace(node, sum ? addNodes(sum.value, share) : share, conditional);
  }

  /** Records a sum that already holds the earlier shares. One path with no branch is enough. */
  replace(node: Node, value: Node, conditional: boolean): void {
    const position = this.active.indexOf(node);
    this.sums[position] = {
      value,
      conditional: conditional && this.sums[position]?.conditional !== false,
    };
  }
}

/** Carries the adjoints of `outputs` back to `inputs`. */
export type Sweep = (
  outputs: readonly Node[],
  seeds: readonly (Adjoint | undefined)[],
  inputs: readonly Node[],
) => (Adjoint | undefined)[];
