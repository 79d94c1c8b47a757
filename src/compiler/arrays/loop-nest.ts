/**
 * Makes a nest of a loop that carries and collects only scalars. What it reads at evenly spaced
 * positions becomes a stream. If then nothing is carried, the steps go in lanes and on threads.
 */
import { bodiesOf, neededOutputs } from "../../graph/bodies.js";
import { substitute } from "../../graph/copying.js";
import type { Body } from "../../graph/details.js";
import { isDense } from "../../graph/layout.js";
import { is, type Node, parameter, type Structure } from "../../graph/node.js";
import { inputsToRun, Order } from "../../graph/order.js";
import { compose } from "./compose.js";
import { lookupOf } from "./lookups.js";
import { bodyCost, type Stream } from "./nest.js";
import { type Progression, progressionsIn } from "./progressions.js";

/** A shorter loop is over before a kernel has paid for its launch. */
const FEWEST_STEPS = 32;
/** A dearer step gains little, and only outside kernels are its small matrices packed. */
const DEAREST_CARRYING_STEP = 64;

/** A loop's step, in which the reads that move evenly have become parameters. */
export interface StreamedLoop {
  /** The positions, among the loop's outputs, of the carries and the collections that are needed. */
  readonly carries: readonly number[];
  readonly collections: readonly number[];
  /** The positions, among the loop's inputs, of the scalars that it reads from outside. */
  readonly scalars: readonly number[];
  readonly streams: readonly Stream[];
  readonly tables: ReadonlyMap<Node, Stream>;
  /** From the carries, the scalars and the streams, to the carries and the collections. */
  readonly body: Body;
}

/** @param wanted The positions of the results that are in use. */
export function streamed(
  node: Structure<"loop">,
  wanted: readonly number[],
  placeOf: (array: Node) => Stream,
): StreamedLoop | undefined {
  const { detail: loop, inputs } = node;
  const { parameters, carried, count } = loop;
  if (count < FEWEST_STEPS || loop.running !== undefined) return undefined;
  const used = [...neededOutputs(loop, wanted, inputsToRun)].map((k) => loop.outputs[k]);
  if (!needsNoMemory(used)) return undefined;
  const placeBehind = (array: Node): Stream => placeOf(inputs[parameters.indexOf(array)]);

  const { nodes } = Order.toRun(used);
  const progressions = progressionsIn(node, nodes);
  const streams: Stream[] = [];
  const elements = new Map<Node, Node>();
  for (const view of nodes) {
    if (!is(view, "view") || view.shape) continue;
    const stream = streamOf(view, count, progressions, placeBehind);
    if (!stream) continue;
    streams.push(stream);
    elements.set(view, parameter(view.kind));
  }

  const outputs = substitute(loop.outputs, elements);
  const needed = [...neededOutputs({ ...loop, outputs }, wanted, inputsToRun)];
  const carries = needed.filter((k) => k < carried);
  const collections = needed.filter((k) => k >= carried);
  const results = [...carries, ...collections].map((k) => outputs[k]);
  const order = Order.toRun(results);
  const captures = [...parameters.keys()].filter((k) => k >= carried && order.has(parameters[k]));
  const scalars = captures.filter((k) => !parameters[k].shape);
  const arrays = captures.map((k) => parameters[k]).filter(({ shape }) => shape);
  const tables = new Map(arrays.map((array) => [array, placeBehind(array)]));
  const body = {
    parameters: [...[...carries, ...scalars].map((k) => parameters[k]), ...elements.values()],
    outputs: results,
  };
  if (carries.length > 0 && bodyCost(body) > DEAREST_CARRYING_STEP) return undefined;
  if (![...tables.values()].every(({ layout }) => isDense(layout))) return undefined;
  return { carries, collections, scalars, streams, tables, body };
}

/** Whether some scalars come from no arrays but those that are passed in, an element at a time. */
function needsNoMemory(outputs: readonly Node[]): boolean {
  const isFine = (node: Node): boolean => {
    if (node.op.scalar) return true;
    if (is(node, "view")) return lookupOf(node) !== undefined;
    if (is(node, "parameter")) return true;
    const takesParts = node.inputs.some((input) => input.shape && !is(input, "parameter"));
    if (node.shape || (takesParts && !is(node, "alias"))) return false;
    return bodiesOf(node).every((body) => needsNoMemory(body.outputs));
  };
  return outputs.every(({ shape }) => !shape) && Order.toRun(outputs).nodes.every(isFine);
}

function streamOf(
  view: Structure<"view">,
  count: number,
  progressions: ReadonlyMap<Node, Progression>,
  placeBehind: (array: Node) => Stream,
): Stream | undefined {
  const { table, window, indices } = lookupOf(view)!;
  if (!indices.every((index) => progressions.has(index))) return undefined;
  const { pointer, layout } = placeBehind(table);
  const inMemory = compose(window, layout);
  if (!inMemory) return undefined;
  let [offset, stride] = [inMemory.offset, 0];
  inMemory.jumps?.forEach((jump, k) => {
    const { first, step } = progressions.get(indices[k])!;
    offset += first * jump.stride;
    stride += step * jump.stride;
  });
  return { pointer, layout: { shape: [count], strides: [stride], offset } };
}
