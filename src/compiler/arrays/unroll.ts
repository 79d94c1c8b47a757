/**
 * Gives a nest's body several positions to do. Where vectors are of no use, a light body would
 * otherwise spend its time on moving pointers, and on passing a sum to itself through memory.
 */
import { inline } from "../../graph/copying.js";
import { sliced } from "../../graph/layout.js";
import { type Node, parameter, sizeOf } from "../../graph/node.js";
import { copyOf } from "../../graph/simplify.js";
import {
  bodyCost,
  endsInRows,
  type Nest,
  type Stream,
  withFewestAxes,
  withLayouts,
} from "./nest.js";

/** With fewer positions, short code is worth more than the time. */
const FEWEST_POSITIONS = 1024;
/** An axis is unrolled whole up to this length, and one that is summed over up to this cost. */
const SHORT_AXIS = 8;
const WHOLE_AXIS_COST = 512;
/** A longer axis is walked in steps of about this cost. */
const STEP_COST = 64;
const LONGEST_STEP = 8;

/** The nest with its last axis in its body, if that is short. It must have the fewest axes. */
export function withoutShortAxis(nest: Nest, lanes: number): Nest {
  const { shape, body, outputs } = nest;
  const length = shape.at(-1)!;
  if (shape.length === 1 || sizeOf(shape) < FEWEST_POSITIONS) return nest;
  const isSummed = outputs[0].layout.strides.at(-1) === 0;
  const isPacked = lanes > 1 && length >= lanes && endsInRows(nest);
  const suits = isSummed || (length <= SHORT_AXIS && !isPacked);
  return suits && length * bodyCost(body) <= WHOLE_AXIS_COST
    ? withFewestAxes(unrolled(nest, length))
    : nest;
}

/** Nests that do the same in long steps along the last axis, and then what is left of it. */
export function inLongSteps(nest: Nest): Nest[] {
  const { shape } = nest;
  if (endsInRows(nest) || sizeOf(shape) < FEWEST_POSITIONS) return [nest];
  const [axis, length, cost] = [shape.length - 1, shape.at(-1)!, bodyCost(nest.body)];
  // To leave the ends of several rows for later could change the order of a sum.
  const mustDivide = nest.updates && axis > 0;
  let step = LONGEST_STEP;
  while (step > 1 && (step * cost > STEP_COST || step > length || (mustDivide && length % step)))
    step /= 2;
  if (step === 1) return [nest];
  const rest = length % step;
  const part = (start: number, extent: number): Nest =>
    withLayouts(nest, (layout) => sliced(layout, axis, start, extent));
  const steps = unrolled(part(0, length - rest), step);
  return rest > 0 ? [steps, part(length - rest, rest)] : [steps];
}

/** The nest whose body does `count` positions of the last axis, whose length that must divide. */
export function unrolled(nest: Nest, count: number): Nest {
  const { body, carried } = nest;
  const axis = nest.shape.length - 1;
  const shape = nest.shape.with(axis, nest.shape[axis] / count);
  const parameters = body.parameters.slice(0, carried);
  const inputs = nest.inputs.slice(0, carried).map((input) => shifted(input, 0));
  /** What each element holds by now, and where those go that have been written. */
  const elements = new Map<string, Node>();
  const written = new Map<string, Stream>();

  function shifted<T extends Stream | number>(input: T, position: number): T {
    if (typeof input === "number") return input;
    const layout = sliced(input.layout, axis, position, shape[axis], count);
    return { pointer: input.pointer, layout } as T;
  }
  function read(input: Stream | number, like: Node): Node {
    const key = keyOf(input);
    if (!elements.has(key)) {
      inputs.push(input);
      parameters.push(parameter(like.kind));
      elements.set(key, parameters.at(-1)!);
    }
    return elements.get(key)!;
  }

  let carries = [...parameters];
  for (let position = 0; position < count; position++) {
    const operands = nest.inputs.map(
      (input, k) => carries[k] ?? read(shifted(input, position), body.parameters[k]),
    );
    // A constant that is handed on must not fold, since 0 would then erase an infinity.
    const results = inline(body, operands).map((x) => (x.constant === undefined ? x : copyOf(x)));
    carries = results.slice(0, carried);
    nest.outputs.forEach((output, k) => {
      const stream = shifted(output, position);
      written.set(keyOf(stream), stream);
      elements.set(keyOf(stream), results[carried + k]);
    });
  }
  const outputs = [...carries, ...[...written.keys()].map((key) => elements.get(key)!)];
  return { ...nest, shape, body: { parameters, outputs }, inputs, outputs: [...written.values()] };
}

function keyOf(input: Stream | number): string {
  if (typeof input === "number") return String(input);
  return `${input.pointer} ${input.layout.offset} ${input.layout.strides}`;
}
