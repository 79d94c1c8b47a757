/** A loop nest: a scalar function, and the streams of elements that it reads and writes. */
import { bodiesOf } from "../../graph/bodies.js";
import type { Body } from "../../graph/details.js";
import { dense, type Layout } from "../../graph/layout.js";
import { is, type Node, type Shape, sizeOf } from "../../graph/node.js";
import { Order } from "../../graph/order.js";
import { INSTRUCTIONS } from "../instructions.js";

/** Elements in memory. `pointer` is the slot, in the program's data area, that their layout starts from. */
export interface Stream {
  readonly pointer: number;
  readonly layout: Layout;
}

/** Every stream that is walked has the nest's shape. */
export interface Nest {
  readonly shape: Shape;
  /** Its outputs are the next carries, and then an element for each of `outputs`. */
  readonly body: Body;
  /** For each parameter, a stream or the slot of a scalar. */
  readonly inputs: readonly (Stream | number)[];
  readonly outputs: readonly Stream[];
  /** Whether the outputs are among the inputs, so that no position may be visited twice. */
  readonly updates: boolean;
  /** How many of the first inputs are single elements that each position hands on to the next. */
  readonly carried: number;
  /** The dense arrays that the body reads at positions that it computes, by their parameters. */
  readonly tables?: ReadonlyMap<Node, Stream>;
  /** Nests with as many rows, of one element each, which are done along with this one's rows. */
  readonly edges?: readonly Nest[];
}

export function streamsOf({ inputs, outputs }: Nest): Stream[] {
  return [...inputs.filter((input) => typeof input === "object"), ...outputs];
}

/** The nest over other positions. `change` must give every layout the same shape. */
export function withLayouts(nest: Nest, change: (layout: Layout) => Layout): Nest {
  const changed = ({ pointer, layout }: Stream): Stream => ({ pointer, layout: change(layout) });
  return {
    ...nest,
    shape: change(dense(nest.shape)).shape,
    inputs: nest.inputs.map((input) => (typeof input === "object" ? changed(input) : input)),
    outputs: nest.outputs.map(changed),
  };
}

/** The same nest with the fewest axes, and at least one. Positions keep their order. */
export function withFewestAxes(nest: Nest): Nest {
  const streams = streamsOf(nest);
  const shape: number[] = [];
  const axes: number[] = [];
  nest.shape.forEach((extent, axis) => {
    if (extent === 1) return;
    const before = axes.at(-1);
    const continues =
      before !== undefined &&
      streams.every(({ layout: { strides } }) => strides[before] === strides[axis] * extent);
    shape.push(continues ? shape.pop()! * extent : extent);
    axes[shape.length - 1] = axis;
  });
  return withLayouts(nest, ({ strides, offset }) =>
    axes.length > 0
      ? { shape, strides: axes.map((axis) => strides[axis]), offset }
      : { shape: [1], strides: [1], offset },
  );
}

/**
 * Whether the last axis is a row, whose elements can be done at once: they are consecutive, or for an
 * input, one element repeated.
 */
export function endsInRows({ inputs, outputs, updates, carried }: Nest): boolean {
  const stepOf = ({ layout }: Stream): number => layout.strides.at(-1)!;
  return (
    carried === 0 &&
    (!updates || outputs.length === 1) &&
    outputs.every((output) => stepOf(output) === 1) &&
    inputs.every((input) => typeof input === "number" || stepOf(input) === 1 || stepOf(input) === 0)
  );
}

/** Whether different positions on the first axis never write to one element. */
export function hasIndependentRows({ shape, outputs, updates, carried }: Nest): boolean {
  if (!updates) return carried === 0;
  const { strides } = outputs[0].layout;
  const offsets = outputs.map(({ layout }) => layout.offset);
  const reach = shape.reduce(
    (sum, extent, axis) => (axis === 0 ? sum : sum + (extent - 1) * Math.abs(strides[axis])),
    Math.max(...offsets) - Math.min(...offsets),
  );
  return Math.abs(strides[0]) > reach;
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
  return sizeOf(nest.shape) * bodyCost(nest.body);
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
