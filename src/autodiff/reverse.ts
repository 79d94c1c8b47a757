/** Reverse mode: one sweep from the outputs back to the inputs. */
import { constant, type Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { apply } from "../graph/simplify.js";
import { activeNodes } from "./active.js";
import { GatedChain, masks, PlainChain, RULES } from "./rules.js";

/** The gradient of Σ weights[i]·outputs[i] with respect to each input. */
export function reverse(
  outputs: readonly Node[],
  weights: readonly Node[],
  inputs: readonly Node[],
): Node[] {
  const active = activeNodes(outputs, inputs);
  const adjoints = new Map<Node, Node>();
  /** The nodes that reach an output along a path that no branch can cut. */
  const unconditional = new Set<Node>();

  const contribute = (node: Node, share: Node, conditional: boolean): void => {
    const sum = adjoints.get(node);
    adjoints.set(node, sum ? apply(Op.add, sum, share) : share);
    if (!conditional) unconditional.add(node);
  };

  outputs.forEach((output, i) => contribute(output, weights[i], false));
  for (const node of [...active].reverse()) {
    const adjoint = adjoints.get(node);
    if (!adjoint || adjoint.constant === 0 || !node.op.scalar) continue;
    const conditional = !unconditional.has(node);
    const chain = conditional ? new GatedChain(adjoint) : new PlainChain(adjoint);
    const { op, operands } = node;
    RULES[op.name].forEach((partial, k) => {
      if (!partial || !active.has(operands[k])) return;
      contribute(operands[k], partial(chain, node, node.a!, node.b!), conditional || masks(op));
    });
  }
  return inputs.map((input) => adjoints.get(input) ?? constant(0));
}
