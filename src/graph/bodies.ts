/** Makes loops and maps: traces a function on fresh parameters, and closes it over what it uses. */
import {
  constant,
  type Node,
  parameter,
  type Shape,
  sizeOf,
  structure,
  upcomingId,
} from "./node.js";
import { Op } from "./operations.js";
import { Order } from "./order.js";
import { apply } from "./simplify.js";
import { type Body, fillOf, type Loop, reshape, rowWindow, view } from "./structures.js";

/** The same operation on other operands. */
export function rebuild(node: Node, operandFor: (operand: Node) => Node): Node {
  const { op, a, b, c } = node;
  if (op.scalar) return apply(op, operandFor(a!), b && operandFor(b), c && operandFor(c));
  return structure(op, node.kind, node.detail, node.inputs.map(operandFor), node.shape);
}

/** Traces a closed function again, on these arguments. */
export function inline({ parameters, outputs }: Body, args: readonly Node[]): Node[] {
  const copies = new Map(parameters.map((p, i) => [p, args[i]]));
  for (const node of new Order(outputs).nodes) {
    if (!copies.has(node))
      copies.set(
        node,
        rebuild(node, (operand) => copies.get(operand)!),
      );
  }
  return outputs.map((output) => copies.get(output)!);
}

/**
 * Closes what was traced from `parameters`. Whatever does not depend on them is left outside, to be
 * computed once, and comes in through a further parameter: it is captured.
 */
function close(
  parameters: readonly Node[],
  outputs: readonly Node[],
  oldestId: number,
): { body: Body; captures: Node[] } {
  const copies = new Map(parameters.map((p) => [p, parameter(p.kind, p.shape)]));
  const own = [...copies.values()];
  const outside = new Map<Node, Node>();
  const captures: Node[] = [];
  const inside = (node: Node): Node => {
    let copy = copies.get(node) ?? outside.get(node);
    if (copy) return copy;
    if (node.op === Op.constant) return rebuild(node, inside);
    outside.set(node, (copy = parameter(node.kind, node.shape)));
    captures.push(node);
    own.push(copy);
    return copy;
  };
  for (const node of new Order(outputs, oldestId).nodes) {
    if (node.operands.some((operand) => copies.has(operand)))
      copies.set(node, rebuild(node, inside));
  }
  return { body: { outputs: outputs.map(inside), parameters: own }, captures };
}

function results(
  of: Node,
  outputs: readonly Node[],
  shapeAt: (i: number) => Shape | undefined,
): Node[] {
  return outputs.map(({ kind }, i) => structure(Op.result, kind, i, [of], shapeAt(i)));
}

/**
 * A loop of at least one step. `step` gives the next carries, then anything to collect; the results
 * are the last carries, then the collected arrays.
 */
export function makeLoop(
  count: number,
  initial: readonly Node[],
  step: (carries: Node[]) => readonly Node[],
): Node[] {
  const oldestId = upcomingId();
  const carries = initial.map(({ kind, shape }) => parameter(kind, shape));
  const { body, captures } = close(carries, step(carries), oldestId);
  const detail: Loop = { ...body, count, carried: initial.length };
  const loop = structure(Op.loop, "float", detail, [...initial, ...captures]);
  const { outputs } = body;
  return results(loop, outputs, (i) =>
    i < initial.length ? initial[i].shape : [count, ...(outputs[i].shape ?? [])],
  );
}

/** As `makeLoop`, with an int that counts the steps from 0. */
export function makeCountedLoop(
  count: number,
  initial: readonly Node[],
  step: (carries: Node[], index: Node) => readonly Node[],
): Node[] {
  return makeLoop(count, [constant(0, "int"), ...initial], ([index, ...carries]) => [
    apply(Op.iadd, index, constant(1, "int")),
    ...step(carries, index),
  ]).slice(1);
}

/** Applies a scalar function at every position. Each operand is a scalar or has this shape. */
export function makeMap(
  shape: Shape,
  operands: readonly Node[],
  fn: (elements: Node[]) => readonly Node[],
): Node[] {
  const oldestId = upcomingId();
  const elementOf = new Map<Node, Node>();
  const elements = operands.map((operand) => {
    const fill = fillOf(operand);
    if (fill !== undefined) return constant(fill, operand.kind);
    if (operand.shape && !elementOf.has(operand)) elementOf.set(operand, parameter(operand.kind));
    return elementOf.get(operand) ?? operand;
  });
  const traced = { parameters: [...elementOf.values()], outputs: fn(elements) };
  return closeMap(shape, [...elementOf.keys()], traced, oldestId);
}

/** The map of a function that was traced, from `oldestId` on, with a parameter for each array. */
export function closeMap(
  shape: Shape,
  arrays: readonly Node[],
  traced: Body,
  oldestId: number,
): Node[] {
  const { body, captures } = close(traced.parameters, traced.outputs, oldestId);
  const inputs = [...arrays, ...captures];
  const mapped = usesArrays(body)
    ? mapOneByOne(shape, body, arrays, captures)
    : results(structure(Op.map, "float", { ...body, shape }, inputs), body.outputs, () => shape);
  return body.outputs.map((output, i) => {
    if (output.constant !== undefined) return constant(output.constant, output.kind, shape);
    return arrays[body.parameters.indexOf(output)] ?? mapped[i];
  });
}

function usesArrays({ outputs, parameters }: Body): boolean {
  if (parameters.some((p) => p.shape)) return true;
  return new Order(outputs).nodes.some(
    (node) => node.shape || (node.op === Op.loop && loopUsesArrays(node.detail as Loop)),
  );
}

function loopUsesArrays(loop: Loop): boolean {
  return loop.outputs.length > loop.carried || usesArrays(loop);
}

/** A lane cannot hold an array, so a function that needs one goes through the elements in a loop. */
function mapOneByOne(shape: Shape, body: Body, arrays: readonly Node[], captures: Node[]): Node[] {
  const window = rowWindow([sizeOf(shape)]);
  const flat = makeCountedLoop(sizeOf(shape), [], (_, index) =>
    inline(body, [...arrays.map((array) => view(array, window, [index])), ...captures]),
  );
  return flat.map((array) => reshape(array, shape));
}

/** `a + b`, for scalars or for arrays of one shape. */
export function addNodes(a: Node, b: Node): Node {
  if (!a.shape) return apply(Op.add, a, b);
  return makeMap(a.shape, [a, b], ([x, y]) => [apply(Op.add, x, y)])[0];
}

/** The positions of the outputs that a loop must compute in order to give those in `wanted`. */
export function neededOutputs(loop: Loop, wanted: Iterable<number>): Set<number> {
  const needed = new Set(wanted);
  for (let size = 0; size < needed.size;) {
    size = needed.size;
    const order = new Order([...needed].map((position) => loop.outputs[position]));
    for (let i = 0; i < loop.carried; i++) if (order.has(loop.parameters[i])) needed.add(i);
  }
  return needed;
}

/** The error for a graph that holds a parameter with no loop or map around it. */
export function leakedParameter(): Error {
  return new Error(
    "This value exists only inside the function that loop, scan, vmap or stencil traced it in. " +
      "Return it from that function, and use the result.",
  );
}
