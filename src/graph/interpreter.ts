/** The reference interpreter: slow, simple, and the oracle for every back end. */
import { leakedParameter } from "./bodies.js";
import type { Body, Combiner, Window } from "./details.js";
import { elementsOf } from "./layout.js";
import { dispatch, type FloatArray, type Node, sizeOf, type StructureTable } from "./node.js";
import { Op } from "./operations.js";
import { inputsToRun, Order } from "./order.js";
import { emptySum } from "./structures.js";

/** The width of a program's floats: "f64" or "f32". */
export type Precision = "f64" | "f32";

/** What a node evaluates to. Ints are numbers, and bools are 0 or 1. */
export type Datum = number | FloatArray;

export interface InterpreterOptions {
  readonly precision?: Precision;
  /** The value of a variable. By default it is the initial one. */
  readonly input?: (variable: Node) => Datum;
}

/** Evaluates `roots`. In f32 every float is rounded after every operation. */
export function interpret(roots: readonly Node[], options: InterpreterOptions = {}): Datum[] {
  const { precision = "f64", input = (node: Node) => node.variable!.initial } = options;
  const round = precision === "f32" ? Math.fround : (x: number) => x;
  return call({ parameters: [], outputs: roots }, [], { round, input });
}

interface Machine {
  round(x: number): number;
  input(variable: Node): Datum;
}

/** A body's nodes in order, with the position of each one's operands. */
interface Plan {
  readonly nodes: readonly Node[];
  readonly operands: readonly (readonly number[])[];
  readonly parameters: readonly number[];
  readonly outputs: readonly number[];
}

const plans = new WeakMap<Body, Plan>();

function planOf(body: Body): Plan {
  let plan = plans.get(body);
  if (plan) return plan;
  const order = Order.toRun([...body.parameters, ...body.outputs]);
  const positions = (nodes: readonly Node[]): number[] => nodes.map((node) => order.indexOf(node));
  plan = {
    nodes: order.nodes,
    operands: order.nodes.map((node) => positions(node.a ? node.operands : inputsToRun(node))),
    parameters: positions(body.parameters),
    outputs: positions(body.outputs),
  };
  plans.set(body, plan);
  return plan;
}

function call(body: Body, args: readonly Datum[], machine: Machine): Datum[] {
  const { nodes, operands, parameters, outputs } = planOf(body);
  const values = new Array<Datum | Datum[]>(nodes.length);
  parameters.forEach((position, i) => (values[position] = args[i]));
  nodes.forEach((node, i) => {
    const inputs = operands[i].map((position) => values[position]);
    if (node.op.scalar) {
      const [a, b = 0, c = 0] = inputs as number[];
      const exact = node.op.evaluate(a, b, c);
      const rounded = stored(node, exact, machine);
      // A product that only underflows is not absent.
      const isProduct = node.op === Op.gate || node.op === Op.meet;
      values[i] = isProduct && exact !== 0 ? rounded + 0 : rounded;
    } else {
      values[i] ??= dispatch(STRUCTURES, node, inputs as Datum[], machine);
    }
  });
  return outputs.map((position) => values[position] as Datum);
}

function stored({ kind }: Node, x: number, machine: Machine): number {
  return kind === "float" ? machine.round(x) : x;
}

const at = (datum: Datum, i: number): number => (typeof datum === "number" ? datum : datum[i]);

/** The elements in a window, once these ints have moved it. */
function elementsIn(window: Window, indices: readonly Datum[]): Int32Array {
  const moved = (window.jumps ?? []).reduce(
    (sum, { stride }, i) => sum + stride * at(indices[i], 0),
    0,
  );
  return elementsOf({ ...window, offset: window.offset + moved });
}

/** Writes each output as part `i` of its array. */
function collect(arrays: readonly Float64Array[], outputs: readonly Datum[], i: number): void {
  outputs.forEach((output, k) => {
    if (typeof output === "number") arrays[k][i] = output;
    else arrays[k].set(output, i * output.length);
  });
}

const COMBINE: Record<Combiner, (element: number, term: number) => number> = {
  add: (element, term) => element + term,
  set: (_, term) => term,
  max: Math.max,
  min: Math.min,
};

const STRUCTURES: StructureTable<[inputs: readonly Datum[], machine: Machine], Datum | Datum[]> = {
  constant(node, _, machine) {
    const value = stored(node, node.detail, machine);
    return node.shape ? new Float64Array(sizeOf(node.shape)).fill(value) : value;
  },
  variable(node, _, machine) {
    const value = machine.input(node);
    if (typeof value === "number") return stored(node, value, machine);
    return Float64Array.from(value, (x) => machine.round(x));
  },
  parameter() {
    throw leakedParameter();
  },
  result: ({ detail }, [values]) => (values as unknown as Datum[])[detail],
  alias: (_, [value]) => value,
  custom: () => [],
  branch: ({ detail }, inputs, machine) => call(detail[inputs[0] ? 0 : 1], inputs, machine),
  loop({ detail: loop }, inputs, machine) {
    const { count, carried, running } = loop;
    const collected = loop.outputs
      .slice(carried)
      .map(({ shape }) => new Float64Array(count * sizeOf(shape)));
    let carries = inputs.slice(0, carried);
    for (let i = 0; i < count && (running === undefined || carries[running]); i++) {
      const outputs = call(loop, [...carries, ...inputs.slice(carried)], machine);
      carries = outputs.slice(0, carried);
      collect(collected, outputs.slice(carried), i);
    }
    return [...carries, ...collected];
  },
  map({ detail: body }, inputs, machine) {
    const size = sizeOf(body.shape);
    const arrays = body.outputs.map(() => new Float64Array(size));
    for (let i = 0; i < size; i++) {
      collect(
        arrays,
        call(
          body,
          inputs.map((input) => at(input, i)),
          machine,
        ),
        i,
      );
    }
    return arrays;
  },
  view(node, [array, ...indices]) {
    const values = Float64Array.from(elementsIn(node.detail, indices), (element) =>
      at(array, element),
    );
    return node.shape ? values : values[0];
  },
  accumulate(node, [array, terms, ...indices], machine) {
    const combine = COMBINE[node.detail.combiner];
    const updated = (array as FloatArray).slice();
    elementsIn(node.detail, indices).forEach((element, i) => {
      updated[element] = stored(node, combine(updated[element], at(terms, i)), machine);
    });
    return updated;
  },
  assemble(node, pieces) {
    const whole = new Float64Array(sizeOf(node.shape));
    node.detail.forEach((layout, k) => {
      elementsOf(layout).forEach((element, i) => (whole[element] = at(pieces[k], i)));
    });
    return whole;
  },
  matmul(node, [a, b], { round }) {
    const [depth, columns] = node.inputs[1].shape!;
    const [left, right] = node.detail;
    const { evaluate } = left || right ? Op.meet : Op.mul;
    // Adding 0 takes the mark off a −0.
    const product = (x: number, y: number): number =>
      evaluate(right && !left ? x + 0 : x, left && !right ? y + 0 : y, 0);
    return new Float64Array(sizeOf(node.shape)).map((_, i) => {
      const [row, column] = [Math.floor(i / columns), i % columns];
      let sum = emptySum(node.detail);
      for (let k = 0; k < depth; k++)
        sum = round(sum + round(product(at(a, row * depth + k), at(b, k * columns + column))));
      return sum;
    });
  },
};
