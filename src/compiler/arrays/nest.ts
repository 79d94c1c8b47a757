/** A loop nest: a scalar function, and the streams of elements that it reads and writes. */
import { bodiesOf } from "../../graph/bodies.js";
import type { Body } from "../../graph/details.js";
import type { Layout } from "../../graph/layout.js";
import { is, sizeOf } from "../../graph/node.js";
import { Order } from "../../graph/order.js";
import { INSTRUCTIONS } from "../instructions.js";

/** Elements in memory. `pointer` is the slot, in the program's data area, that their layout starts from. */
export interface Stream {
  readonly pointer: number;
  readonly layout: Layout;
}

/** A constant to write beside each row of an output. The column counts from the row's start. */
export interface MarginCell {
  readonly column: number;
  readonly value: number;
}

/** Every stream has the same shape. */
export interface Nest {
  readonly body: Body;
  /** For each parameter, a stream or the slot of a scalar. */
  readonly inputs: readonly (Stream | number)[];
  readonly outputs: readonly Stream[];
  /** Whether the last input is the one output, so that no position may be visited twice. */
  readonly updates: boolean;
  /** For the first output, which must then have several rows. */
  readonly margins?: readonly MarginCell[];
}

/** The same nest with the fewest axes, and at least one. Positions keep their order. */
export function withFewestAxes(nest: Nest): Nest {
  const streams = [...nest.inputs.filter((input) => typeof input === "object"), ...nest.outputs];
  const original = nest.outputs[0].layout.shape;
  const shape: number[] = [];
  const axes: number[] = [];
  original.forEach((extent, axis) => {
    if (extent === 1) return;
    const before = axes.at(-1);
    const continues =
      before !== undefined &&
      streams.every(({ layout: { strides } }) => strides[before] === strides[axis] * extent);
    shape.push(continues ? shape.pop()! * extent : extent);
    axes[shape.length - 1] = axis;
  });
  const reduce = ({ pointer, layout: { strides, offset } }: Stream): Stream => ({
    pointer,
    layout:
      axes.length > 0
        ? { shape, strides: axes.map((axis) => strides[axis]), offset }
        : { shape: [1], strides: [1], offset },
  });
  const inputs = nest.inputs.map((input) => (typeof input === "object" ? reduce(input) : input));
  return { ...nest, inputs, outputs: nest.outputs.map(reduce) };
}

/** Whether the last axis is a row: consecutive elements, or for an input, one element repeated. */
export function endsInRows({ inputs, outputs }: Nest): boolean {
  const stepOf = ({ layout }: Stream): number => layout.strides.at(-1)!;
  return (
    outputs.every((output) => stepOf(output) === 1) &&
    inputs.every((input) => typeof input === "number" || stepOf(input) === 1 || stepOf(input) === 0)
  );
}

/** Whether different positions on the first axis never write to one element. */
export function hasIndependentRows({ outputs, updates }: Nest): boolean {
  const { shape, strides } = outputs[0].layout;
  const reach = shape.reduce(
    (sum, extent, axis) => (axis === 0 ? 0 : sum + (extent - 1) * Math.abs(strides[axis])),
    0,
  );
  return !updates || Math.abs(strides[0]) > reach;
}

/** The stream along the rows that most others are aligned with. Among equals, an output. */
export function streamToAlign({ inputs, outputs }: Nest, lanes: number): Stream {
  const streams = [...outputs, ...inputs.filter((input) => typeof input === "object")].filter(
    ({ layout }) => layout.strides.at(-1) === 1,
  );
  const company = streams.map(
    (stream) =>
      streams.filter(
        (other) =>
          other.pointer === stream.pointer &&
          (other.layout.offset - stream.layout.offset) % lanes === 0,
      ).length,
  );
  return streams[company.indexOf(Math.max(...company))];
}

/** Roughly how many operations the whole nest does. */
export function costOf(nest: Nest): number {
  return sizeOf(nest.outputs[0].layout.shape) * bodyCost(nest.body);
}

const HELPER_COST = 20;

/** The same for one position. */
export function bodyCost({ outputs }: Body): number {
  let cost = outputs.length;
  for (const node of Order.toRun(outputs).nodes) {
    const times = is(node, "loop") ? node.detail.count : 1;
    for (const body of bodiesOf(node)) cost += times * bodyCost(body);
    const { op } = node;
    const isLong = op.scalar && (op.name === "user" || INSTRUCTIONS[op.code].form === "helper");
    cost += isLong ? HELPER_COST : 1;
  }
  return cost;
}
