/** Reverse mode: one sweep from the outputs back to the inputs. */
import type { Node } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { positionOf, zerosLike } from "../graph/structures.js";
import { Active } from "./active.js";
import { type Adjoint, Adjoints, type Sweep } from "./adjoints.js";
import { backThroughArray, backThroughMap } from "./reverse-arrays.js";
import { backThroughLoop } from "./reverse-loops.js";
import { GatedChain, masks, PlainChain, RULES } from "./rules.js";

/** The gradient of Σ weights[i]·outputs[i] with respect to each input. */
export function reverse(
  outputs: readonly Node[],
  weights: readonly Node[],
  inputs: readonly Node[],
): Node[] {
  const seeds = weights.map((value) => ({ value, conditional: false }));
  return sweep(outputs, seeds, inputs).map((adjoint, i) => adjoint?.value ?? zerosLike(inputs[i]));
}

const sweep: Sweep = (outputs, seeds, inputs) => {
  const active = new Active(
    outputs.filter((_, i) => seeds[i]),
    inputs,
  );
  const adjoints = new Adjoints(active);
  /** For each loop and map, the adjoints of its results. */
  const results = new Map<Node, (Adjoint | undefined)[]>();

  seeds.forEach((seed, i) => seed && adjoints.add(outputs[i], seed.value, seed.conditional));
  for (const node of active.nodes.toReversed()) {
    const { op, operands } = node;
    const adjoint = adjoints.get(node);
    if (!adjoint) {
      const back = op === Op.loop ? backThroughLoop : backThroughMap;
      if (results.has(node)) back(node, results.get(node)!, adjoints, sweep);
    } else if (op.scalar) {
      const { value, conditional } = adjoint;
      const chain = conditional ? new GatedChain(value) : new PlainChain(value);
      RULES[op.name].forEach((partial, k) => {
        if (!partial || !adjoints.wants(operands[k])) return;
        adjoints.add(operands[k], partial(chain, node, node.a!, node.b!), conditional || masks(op));
      });
    } else if (op === Op.result) {
      if (!results.has(operands[0])) results.set(operands[0], []);
      results.get(operands[0])![positionOf(node)] = adjoint;
    } else {
      backThroughArray(node, adjoint, adjoints);
    }
  }
  return inputs.map((input) => adjoints.get(input));
};
