/** The reference interpreter: slow, simple, and the oracle for every back end. */
import { leakedParameter } from "./bodies.js";
import { elementsOf } from "./layout.js";
import { type FloatArray, type Node, sizeOf } from "./node.js";
import { Op, type StructureName } from "./operations.js";
import { Order } from "./order.js";
import { type Body, loopOf, mappingOf, piecesOf, positionOf, windowOf } from "./structures.js";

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
  const order = new Order([...body.parameters, ...body.outputs]);
  const positions = (nodes: readonly Node[]): number[] => nodes.map((node) => order.indexOf(node));
  plan = {
    nodes: order.nodes,
    operands: order.nodes.map((node) => positions(node.operands)),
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
      values[i] = stored(node, node.op.evaluate(a, b, c), machine);
    } else if (node.op === Op.result) {
      values[i] = (inputs[0] as Datum[])[positionOf(node)];
    } else {
      values[i] ??= STRUCTURES[node.op.name as keyof typeof STRUCTURES](
        node,
        inputs as Datum[],
        machine,
      );
    }
  });
  return outputs.map((position) => values[position] as Datum);
}

function stored({ kind }: Node, x: number, machine: Machine): number {
  return kind === "float" ? machine.round(x) : x;
}

const at = (datum: Datum, i: number): number => (typeof datum === "number" ? datum : datum[i]);

/** The elements in a node's window, once its ints have moved it. */
function elementsIn(node: Node, indices: readonly Datum[]): Int32Array {
  const window = windowOf(node);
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

type Evaluate = (node: Node, inputs: readonly Datum[], machine: Machine) => Datum | Datum[];

const STRUCTURES: Record<Exclude<StructureName, "result">, Evaluate> = {
  constant(node, _, machine) {
    const value = stored(node, node.detail as number, machine);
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
  loop(node, inputs, machine) {
    const loop = loopOf(node);
    const { count, carried } = loop;
    const collected = loop.outputs
      .slice(carried)
      .map(({ shape }) => new Float64Array(count * sizeOf(shape)));
    let carries = inputs.slice(0, carried);
    for (let i = 0; i < count; i++) {
      const outputs = call(loop, [...carries, ...inputs.slice(carried)], machine);
      carries = outputs.slice(0, carried);
      collect(collected, outputs.slice(carried), i);
    }
    return [...carries, ...collected];
  },
  map(node, inputs, machine) {
    const body = mappingOf(node);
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
    const values = Float64Array.from(elementsIn(node, indices), (element) => at(array, element));
    return node.shape ? values : values[0];
  },
  accumulate(node, [array, addends, ...indices], { round }) {
    const sums = (array as FloatArray).slice();
    elementsIn(node, indices).forEach(
      (element, i) => (sums[element] = round(sums[element] + at(addends, i))),
    );
    return sums;
  },
  assemble(node, pieces) {
    const whole = new Float64Array(sizeOf(node.shape));
    piecesOf(node).forEach((layout, k) => {
      elementsOf(layout).forEach((element, i) => (whole[element] = at(pieces[k], i)));
    });
    return whole;
  },
  matmul(node, [a, b], { round }) {
    const [depth, columns] = node.inputs[1].shape!;
    return new Float64Array(sizeOf(node.shape)).map((_, i) => {
      const [row, column] = [Math.floor(i / columns), i % columns];
      let sum = 0;
      for (let k = 0; k < depth; k++)
        sum = round(sum + round(at(a, row * depth + k) * at(b, k * columns + column)));
      return sum;
    });
  },
};
