/** The running sums of a reverse sweep. */
import type { Node } from "../graph/node.js";
import type { Active } from "./active.js";
import type { Slope, Slopes } from "./slope.js";

/** The derivative of the result with respect to each node, as far as it is known. */
export class Adjoints {
  /** By position among the active nodes. */
  private readonly sums: (Slope | undefined)[];
  /** For a node that has several values, the adjoint of each. */
  private readonly parts = new Map<Node, (Slope | undefined)[]>();

  constructor(readonly active: Active) {
    this.sums = new Array<Slope | undefined>(active.nodes.length).fill(undefined);
  }

  /** Whether a node's adjoint can reach an input. Shares for other nodes are dropped. */
  wants(node: Node): boolean {
    return this.active.has(node);
  }

  get(node: Node): Slope | undefined {
    return this.wants(node) ? this.sums[this.active.indexOf(node)] : undefined;
  }

  add(node: Node, share: Slope | undefined): void {
    if (!share || share.isZero || !this.wants(node)) return;
    const position = this.active.indexOf(node);
    this.sums[position] = share.plus(this.sums[position]);
  }

  /** Gives a node's sum so far to a caller who will add to it, and then add it back. */
  take(node: Node): Slope | undefined {
    const sum = this.get(node);
    if (sum) this.sums[this.active.indexOf(node)] = undefined;
    return sum;
  }

  addToPart(node: Node, position: number, share: Slope): void {
    const parts = this.parts.get(node) ?? this.parts.set(node, []).get(node)!;
    parts[position] = share.plus(parts[position]);
  }

  /** The adjoints of a node's values, by position; or its own, if it has just one. */
  givenTo(node: Node): Slopes | undefined {
    const own = this.get(node);
    return own ? [own] : this.parts.get(node);
  }
}

/** Carries the adjoints of `outputs` back to `inputs`. */
export type ReverseSweep = (
  outputs: readonly Node[],
  seeds: Slopes,
  inputs: readonly Node[],
) => Slopes;

/** What the rule of a structure works with. */
export interface Backward {
  readonly given: Slopes;
  readonly adjoints: Adjoints;
  readonly sweep: ReverseSweep;
}
