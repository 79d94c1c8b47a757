/** Checks that a derivative's rule is linear in its tangents. Only then can it be transposed. */
import { bodiesOf } from "../graph/bodies.js";
import type { Body } from "../graph/details.js";
import { is, type Node } from "../graph/node.js";
import { Op, titleOf } from "../graph/operations.js";
import { fillOf } from "../graph/structures.js";
import { Active } from "./active.js";

const SUMS: readonly Node["op"][] = [Op.add, Op.sub];
const PRODUCTS: readonly Node["op"][] = [Op.mul, Op.gate, Op.meet, Op.matmul];
const PASSING: readonly Node["op"][] = [Op.neg, Op.unmark, Op.copy];

/** @param rule Its parameters are the tangents. */
export function checkLinear({ parameters, outputs }: Body): void {
  const active = new Active(outputs, parameters);
  const fault = outputs.some((output) => !isLinear(output, active))
    ? "gives something that does not depend on dx"
    : faultIn(active);
  if (fault) {
    throw new TypeError(
      `A custom derivative's rule must be linear in dx, as (x, dx) => cos(x) * dx is, but this one ${fault}.`,
    );
  }
}

const isLinear = (node: Node, active: Active): boolean => active.has(node) || fillOf(node) === 0;

function faultIn(active: Active): string | undefined {
  for (const node of active.nodes) {
    const fault = faultOf(node, active);
    if (fault) return fault;
  }
  return undefined;
}

function faultOf(node: Node, active: Active): string | undefined {
  const { op, operands } = node;
  const count = operands.filter((operand) => active.has(operand)).length;
  if (PRODUCTS.includes(op)) return count > 1 ? "multiplies dx by dx" : undefined;
  if (SUMS.includes(op) || op === Op.select) {
    const terms = op === Op.select ? operands.slice(1) : operands;
    return terms.every((term) => isLinear(term, active)) ? undefined : "has a term without dx";
  }
  if (op === Op.div) return active.has(node.b) ? "divides by dx" : undefined;
  if (op.scalar) return PASSING.includes(op) ? undefined : `takes ${titleOf(op)} of dx`;
  // Which of a loop's carries hold tangents changes from step to step, so loops are taken on trust.
  if (is(node, "loop")) return undefined;
  return bodiesOf(node)
    .map(({ parameters, outputs }) =>
      faultIn(
        new Active(
          outputs,
          parameters.filter((_, k) => active.has(operands[k])),
        ),
      ),
    )
    .find((fault) => fault);
}
