/** Turns what was traced from some inputs into a closed function of scalars, with no loop or array. */
import { argumentsOf } from "../../autodiff/custom.js";
import { leakedParameter } from "../../graph/bodies.js";
import type { Body, Window } from "../../graph/details.js";
import { dense, elementsOf } from "../../graph/layout.js";
import {
  constant,
  dispatch,
  is,
  type Node,
  parameter,
  sizeOf,
  type StructureTable,
  upcomingId,
} from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { Order } from "../../graph/order.js";
import { apply } from "../../graph/simplify.js";
import { COMBINERS, termOf, view } from "../../graph/structures.js";

/** A scalar function. Its parameters are the inputs, and then one for each capture. */
export interface FlatFunction extends Body {
  /** What the function uses that does not depend on its inputs, such as an outer level's values. */
  readonly captures: readonly Node[];
}

/** The elements of an array, or a scalar alone. */
type Elements = readonly Node[];

const MOST_UNROLLED = 4_000_000;

export function unroll(inputs: readonly Node[], outputs: readonly Node[]): FlatFunction {
  const parameters = inputs.map(() => parameter("float"));
  const captures: Node[] = [];
  const unroller = new Unroller();
  const known: Known = new Map(inputs.map((input, i) => [input, [[parameters[i]]]]));
  const dependent = new Set(inputs);

  const capture = (node: Node): Node => {
    if (node.constant !== undefined) return constant(node.constant, node.kind);
    captures.push(node);
    parameters.push(parameter(node.kind));
    return parameters.at(-1)!;
  };
  const need = (node: Node): void => {
    if (known.has(node)) return;
    unroller.checkRoom(sizeOf(node.shape));
    const element = (i: number): Node => capture(node.shape ? view(node, dense([], i)) : node);
    known.set(node, [listOf(sizeOf(node.shape), element)]);
  };

  for (const node of new Order(outputs, inputs[0]?.id, sourcesOf).nodes) {
    if (!sourcesOf(node).some((operand) => dependent.has(operand))) continue;
    dependent.add(node);
    sourcesOf(node).forEach(need);
    known.set(node, unroller.expand(node, known));
  }
  outputs.forEach(need);
  return { parameters, captures, outputs: outputs.map((output) => known.get(output)![0][0]) };
}

const hasStandIn = (node: Node | undefined): boolean =>
  node !== undefined && is(node, "custom") && node.detail.standIn !== undefined;

/** A node's operands, without the values that a stand-in computes in another way. */
function sourcesOf(node: Node): readonly Node[] {
  if (is(node, "custom") && hasStandIn(node)) return argumentsOf(node);
  return is(node, "alias") && hasStandIn(node.inputs[1]) ? [node.inputs[1]] : node.operands;
}

/** The values of each node. A loop or a map has several, and anything else one. */
type Known = Map<Node, readonly Elements[]>;

const listOf = <T>(length: number, item: (index: number) => T): T[] =>
  Array.from({ length }, (_, i) => item(i));
const at = (elements: Elements, i: number): Node => elements[elements.length === 1 ? 0 : i];

class Unroller {
  private readonly firstId = upcomingId();

  checkRoom(more: number): void {
    if (upcomingId() - this.firstId + more <= MOST_UNROLLED) return;
    throw new RangeError(
      `A recording unrolls its loops and arrays, and this one needs more than ${MOST_UNROLLED} ` +
        "operations. Use grad, jacobian or hessian, which differentiate a loop as a loop.",
    );
  }

  expand(node: Node, known: Known): readonly Elements[] {
    const inputs = sourcesOf(node).map((operand) => known.get(operand)![0]);
    if (node.op.scalar) return [[apply(node.op, inputs[0][0], inputs[1]?.[0], inputs[2]?.[0])]];
    this.checkRoom(sizeOf(node.shape));
    return dispatch(EXPANSIONS, node, inputs, this, known);
  }

  /** A function that traces a body once more, having made sure that there is room for `count` calls. */
  caller(body: Body, count: number): (args: readonly Elements[]) => Elements[] {
    const { nodes } = new Order(body.outputs, 0, sourcesOf);
    this.checkRoom(count * nodes.filter((node) => node.op.scalar).length);
    return (args) => {
      const known: Known = new Map(body.parameters.map((each, i) => [each, [args[i]]]));
      for (const node of nodes) if (!known.has(node)) known.set(node, this.expand(node, known));
      return body.outputs.map((output) => known.get(output)![0]);
    };
  }
}

/** A place where a window may be, and the condition on which it is there. */
interface Placement {
  readonly elements: Int32Array;
  readonly condition: Node;
}

function placementsOf(window: Window, indices: readonly Elements[]): Placement[] {
  let places = [{ offset: window.offset, condition: constant(1, "bool") }];
  window.jumps?.forEach(({ stride, extent }, axis) => {
    const [index] = indices[axis];
    const choices = index.constant === undefined ? listOf(extent, (i) => i) : [index.constant];
    places = places.flatMap(({ offset, condition }) =>
      choices.map((i) => ({
        offset: offset + i * stride,
        condition: apply(Op.and, condition, apply(Op.ieq, index, constant(i, "int"))),
      })),
    );
  });
  return places.map(({ offset, condition }) => ({
    elements: elementsOf({ ...window, offset }),
    condition,
  }));
}

/** One list of elements or another, element by element. */
function chosen(
  condition: Node,
  whenTrue: readonly Elements[],
  whenFalse: readonly Elements[],
): Elements[] {
  return whenTrue.map((elements, k) =>
    elements.map((x, i) => apply(Op.select, condition, x, whenFalse[k][i])),
  );
}

function outsideItsBody(): never {
  throw leakedParameter();
}

const EXPANSIONS: StructureTable<
  [inputs: readonly Elements[], unroller: Unroller, known: Known],
  readonly Elements[]
> = {
  constant: (node) => [Array(sizeOf(node.shape)).fill(constant(node.detail, node.kind))],
  variable: outsideItsBody,
  parameter: outsideItsBody,
  result: (node, _, __, known) => [known.get(node.inputs[0])![node.detail]],
  alias: ({ inputs: [, custom], detail }, [value], _, known) => [
    hasStandIn(custom) ? known.get(custom)![detail] : value,
  ],
  custom(node, inputs, unroller) {
    const { standIn, isOwnDerivative } = node.detail;
    if (standIn) {
      const parameters = argumentsOf(node).map(({ kind, shape }) => parameter(kind, shape));
      return unroller.caller({ parameters, outputs: standIn(parameters) }, 1)(inputs);
    }
    if (isOwnDerivative) return [[]];
    throw new TypeError(
      "A recording takes Taylor coefficients of every order, which a custom derivative does not give. " +
        "Use grad, jacobian or hessian, which follow its rule.",
    );
  },
  branch({ detail }, inputs, unroller) {
    const [whenTrue, whenFalse] = detail.map((side) => unroller.caller(side, 1)(inputs));
    return chosen(inputs[0][0], whenTrue, whenFalse);
  },
  loop({ detail: loop }, inputs, unroller) {
    const { count, carried, outputs, running } = loop;
    const step = unroller.caller(loop, count);
    const collected = outputs.slice(carried).map((): Elements[] => []);
    let carries = inputs.slice(0, carried);
    for (let i = 0; i < count; i++) {
      const results = step([...carries, ...inputs.slice(carried)]);
      const next = results.slice(0, carried);
      carries = running === undefined ? next : chosen(carries[running][0], next, carries);
      collected.forEach((rows, k) => rows.push(results[carried + k]));
    }
    return [...carries, ...collected.map((rows) => rows.flat())];
  },
  map({ detail: mapping }, inputs, unroller) {
    const size = sizeOf(mapping.shape);
    const call = unroller.caller(mapping, size);
    const results = listOf(size, (i) => call(inputs.map((input) => [at(input, i)])));
    return mapping.outputs.map((_, k) => results.map((result) => result[k][0]));
  },
  view(node, [array, ...indices], unroller) {
    const [first, ...others] = placementsOf(node.detail, indices);
    unroller.checkRoom(others.length * first.elements.length);
    const choose = (i: number): Node =>
      others.reduce(
        (rest, { elements, condition }) => apply(Op.select, condition, array[elements[i]], rest),
        array[first.elements[i]],
      );
    return [listOf(first.elements.length, choose)];
  },
  accumulate(node, [array, terms, ...indices], unroller) {
    const sums = [...array];
    for (const { elements, condition } of placementsOf(node.detail, indices)) {
      unroller.checkRoom(elements.length);
      elements.forEach((element, i) => {
        const sum = COMBINERS[node.detail.combiner](sums[element], at(terms, i));
        sums[element] = apply(Op.select, condition, sum, sums[element]);
      });
    }
    return [sums];
  },
  assemble(node, pieces) {
    const whole = new Array<Node>(sizeOf(node.shape));
    node.detail.forEach((layout, k) => {
      elementsOf(layout).forEach((element, i) => (whole[element] = at(pieces[k], i)));
    });
    return [whole];
  },
  matmul(node, [a, b], unroller) {
    const [depth, columns] = node.inputs[1].shape!;
    unroller.checkRoom(2 * depth * sizeOf(node.shape));
    const entry = (i: number): Node => {
      const [row, column] = [Math.floor(i / columns), i % columns];
      const products = listOf(depth, (k) =>
        termOf(node.detail, a[row * depth + k], b[k * columns + column]),
      );
      return products.reduce((sum, product) => apply(Op.add, sum, product));
    };
    return [listOf(sizeOf(node.shape), entry)];
  },
};
