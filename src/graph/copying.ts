/** Traces a part of a graph again on other operands, and closes a traced function into a body. */
import { enterSite, leaveSite } from "../support/sites.js";
import type { Body } from "./details.js";
import { constantLike } from "./folding.js";
import { is, type Node, parameter, structure, withInputs } from "./node.js";
import { Op } from "./operations.js";
import { Order } from "./order.js";
import { apply } from "./simplify.js";

/** The same operation, from the same site, on other operands. A variable or a parameter stays itself. */
export function rebuild(node: Node, operandFor: (operand: Node) => Node): Node {
  if (!node.site) return retrace(node, operandFor);
  return leaveSite(enterSite(node.site), retrace(node, operandFor));
}

function retrace(node: Node, operandFor: (operand: Node) => Node): Node {
  const { op, a, b, c } = node;
  if (op.scalar) return apply(op, operandFor(a!), b && operandFor(b), c && operandFor(c));
  if (is(node, "constant")) return constantLike(node, node.shape);
  if (node.inputs.length === 0) return node;
  const inputs = node.inputs.map(operandFor);
  const [first] = inputs;
  if ((is(node, "view") || (is(node, "alias") && !inputs[1])) && is(first, "constant"))
    return constantLike(first, node.shape);
  if (!is(node, "map") || !inputs.some((input) => is(input, "constant")))
    return withInputs(node, inputs);

  // Constants go into the function, where they fold as they would in an unrolled tensor.
  const elements = inputs.map((x) =>
    is(x, "constant") ? constantLike(x, undefined) : parameter(x.kind),
  );
  const varies = (x: Node): boolean => !is(x, "constant");
  const body = { parameters: elements.filter(varies), outputs: inline(node.detail, elements) };
  return structure(Op.map, node.kind, { ...body, shape: node.detail.shape }, inputs.filter(varies));
}

/** Traces a closed function again, on these arguments. */
export function inline({ parameters, outputs }: Body, args: readonly Node[]): Node[] {
  const copies = new Map(parameters.map((p, i) => [p, args[i]]));
  const copyOf = (node: Node): Node => copies.get(node)!;
  for (const node of new Order(outputs).nodes) {
    if (!copies.has(node)) copies.set(node, rebuild(node, copyOf));
  }
  return outputs.map(copyOf);
}

/** `outputs` with some nodes replaced. What does not depend on those stays as it is. */
export function substitute(
  outputs: readonly Node[],
  replacements: ReadonlyMap<Node, Node>,
): Node[] {
  let oldestId = Infinity;
  for (const { id } of replacements.keys()) oldestId = Math.min(oldestId, id);
  const copies = new Map(replacements);
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  for (const node of new Order(outputs, oldestId).nodes) {
    if (!copies.has(node) && node.operands.some((operand) => copies.has(operand)))
      copies.set(node, rebuild(node, copyOf));
  }
  return outputs.map(copyOf);
}

/** A body, and the nodes from outside that its last parameters stand for. */
export interface Closure {
  readonly body: Body;
  readonly captures: readonly Node[];
}

/**
 * Closes what was traced from `oldestId` on. Whatever does not depend on `parameters` is left
 * outside, to be computed once, and comes in through a further parameter: it is captured.
 *
 * @param hoists If false, all that was traced stays inside, so that it runs only when the body does.
 */
export function close({ parameters, outputs }: Body, oldestId: number, hoists = true): Closure {
  const copies = new Map(parameters.map((p) => [p, parameter(p.kind, p.shape)]));
  const own = [...copies.values()];
  const outside = new Map<Node, Node>();
  const captures: Node[] = [];
  const inside = (node: Node): Node => {
    let copy = copies.get(node) ?? outside.get(node);
    if (copy) return copy;
    if (is(node, "constant")) return constantLike(node, node.shape);
    outside.set(node, (copy = parameter(node.kind, node.shape)));
    captures.push(node);
    own.push(copy);
    return copy;
  };
  const staysInside = (node: Node): boolean =>
    hoists ? node.operands.some((operand) => copies.has(operand)) : node.operands.length > 0;
  for (const node of new Order(outputs, oldestId).nodes) {
    if (!copies.has(node) && staysInside(node)) copies.set(node, rebuild(node, inside));
  }
  return { body: { outputs: outputs.map(inside), parameters: own }, captures };
}
