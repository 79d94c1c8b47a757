/** Makes loops, branches and maps: traces a function on fresh parameters, and closes it. */
import { close, inline } from "./copying.js";
import type { Body, Branch, Loop } from "./details.js";
import { constantLike } from "./folding.js";
import {
  constant,
  dispatch,
  is,
  type Node,
  parameter,
  type Shape,
  sizeOf,
  structure,
  type StructureTable,
  upcomingId,
} from "./node.js";
import { Op } from "./operations.js";
import { Order, type Reach } from "./order.js";
import { apply } from "./simplify.js";
import { reshape, rowWindow, view } from "./structures.js";

const none = (): Body[] => [];

const BODIES: StructureTable<[], readonly Body[]> = {
  loop: ({ detail }) => [detail],
  branch: ({ detail }) => detail,
  map: ({ detail }) => [detail],
  constant: none,
  variable: none,
  parameter: none,
  result: none,
  view: none,
  accumulate: none,
  assemble: none,
  matmul: none,
  alias: none,
  custom: none,
};

/** The functions that a node runs. */
export function bodiesOf(node: Node): readonly Body[] {
  return node.op.scalar ? [] : dispatch(BODIES, node);
}

/** Whether some node among these, or in their bodies, passes a test. */
export function someWithin(nodes: readonly Node[], test: (node: Node) => boolean): boolean {
  return nodes.some(
    (node) =>
      test(node) ||
      bodiesOf(node).some(({ outputs }) => someWithin(new Order(outputs).nodes, test)),
  );
}

function results(
  of: Node,
  outputs: readonly Node[],
  shapeAt: (i: number) => Shape | undefined,
): Node[] {
  return outputs.map(({ kind }, i) => structure(Op.result, kind, i, [of], shapeAt(i)));
}

/**
 * `step` gives the next carries, then anything to collect; the results are the last carries, then
 * the collected arrays.
 *
 * @param count At least 1.
 * @param running The position of a carry that ends the loop early when it is false.
 */
export function makeLoop(
  count: number,
  initial: readonly Node[],
  step: (carries: Node[]) => readonly Node[],
  running?: number,
): Node[] {
  const oldestId = upcomingId();
  const carries = initial.map(({ kind, shape }) => parameter(kind, shape));
  const { body, captures } = close({ parameters: carries, outputs: step(carries) }, oldestId);
  const detail = { ...body, count, carried: initial.length, running };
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

/** What one of two functions gives. Nothing that the other traces is computed. */
export function makeBranch(
  condition: Node,
  whenTrue: () => readonly Node[],
  whenFalse: () => readonly Node[],
): Node[] {
  if (condition.constant !== undefined) return [...(condition.constant ? whenTrue : whenFalse)()];
  const oldestId = upcomingId();
  return closeBranch(condition, [whenTrue(), whenFalse()], oldestId);
}

/** The branch between two lists of values that were traced from `oldestId` on. */
export function closeBranch(
  condition: Node,
  traced: readonly (readonly Node[])[],
  oldestId: number,
): Node[] {
  const closures = traced.map((outputs) => close({ parameters: [], outputs }, oldestId, false));
  const inputs = [...new Set([condition, ...closures.flatMap(({ captures }) => captures)])];
  const [whenTrue, whenFalse] = closures.map(({ body, captures }): Body => {
    const own = new Map(captures.map((capture, i) => [capture, body.parameters[i]]));
    const parameters = inputs.map((input) => own.get(input) ?? parameter(input.kind, input.shape));
    return { parameters, outputs: body.outputs };
  });
  const sides: Branch = [whenTrue, whenFalse];
  const { outputs } = whenTrue;
  return results(structure(Op.branch, "float", sides, inputs), outputs, (i) => outputs[i].shape);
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
    if (is(operand, "constant")) return constantLike(operand, undefined);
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
  const { body, captures } = close(traced, oldestId);
  const inputs = [...arrays, ...captures];
  const mapped = usesArrays(body)
    ? mapOneByOne(shape, body, arrays, captures)
    : results(structure(Op.map, "float", { ...body, shape }, inputs), body.outputs, () => shape);
  return body.outputs.map((output, i) => {
    if (is(output, "constant")) return constantLike(output, shape);
    return arrays[body.parameters.indexOf(output)] ?? mapped[i];
  });
}

function usesArrays({ outputs, parameters }: Body): boolean {
  const collects = (node: Node): boolean =>
    is(node, "loop") && node.detail.outputs.length > node.detail.carried;
  return someWithin([...parameters, ...new Order(outputs).nodes], (x) => !!x.shape || collects(x));
}

/** A lane cannot hold an array, so a function that needs one goes through the elements in a loop. */
function mapOneByOne(
  shape: Shape,
  body: Body,
  arrays: readonly Node[],
  captures: readonly Node[],
): Node[] {
  const window = rowWindow([sizeOf(shape)]);
  const flat = makeCountedLoop(sizeOf(shape), [], (_, index) =>
    inline(body, [...arrays.map((array) => view(array, window, [index])), ...captures]),
  );
  return flat.map((array) => reshape(array, shape));
}

/** A scalar function of scalars, or at every position of arrays of one shape. */
export function pointwise(operands: readonly Node[], fn: (...elements: Node[]) => Node): Node {
  const shape = operands.find((operand) => operand.shape)?.shape;
  return shape ? makeMap(shape, operands, (elements) => [fn(...elements)])[0] : fn(...operands);
}

/** `a + b`, for scalars or for arrays of one shape. */
export function addNodes(a: Node, b: Node): Node {
  return a.shape ? pointwise([a, b], (x, y) => apply(Op.add, x, y)) : apply(Op.add, a, b);
}

/** The positions of the outputs that a loop must compute in order to give those in `wanted`. */
export function neededOutputs(loop: Loop, wanted: Iterable<number>, reach?: Reach): Set<number> {
  const needed = new Set(wanted);
  if (loop.running !== undefined) needed.add(loop.running);
  for (let size = 0; size < needed.size;) {
    size = needed.size;
    const outputs = [...needed].map((position) => loop.outputs[position]);
    const order = new Order(outputs, 0, reach);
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
