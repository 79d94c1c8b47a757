/**
 * Joins the narrow nests at the ends of another's rows to that one, such as a stencil's border. In a
 * pass of their own, each of their cells would cost a cache miss.
 */
import { sameShape, withAxes } from "../../graph/layout.js";
import { sizeOf } from "../../graph/node.js";
import { endsInRows, type Nest, withLayouts } from "./nest.js";
import { unrolled } from "./unroll.js";

const WIDEST_EDGE = 4;
/** Threads can share a lone row, but not one with edges. */
const LONGEST_LONE_ROW = 4096;

/** The nests must fill different elements of one array, so that their order does not matter. */
export function withEdges(nests: readonly Nest[]): Nest[] {
  const edgesOf = new Map(nests.filter(canHaveEdges).map((nest): [Nest, Nest[]] => [nest, []]));
  const hosts = [...edgesOf.keys()];
  const apart = nests.filter((nest) => {
    const host = lengthOf(nest) <= WIDEST_EDGE && hosts.find((each) => liesBeside(nest, each));
    if (host) edgesOf.get(host)!.push(unrolled(nest, lengthOf(nest)));
    return !host;
  });
  return apart.map((nest) => (edgesOf.get(nest)?.length ? joined(nest, edgesOf.get(nest)!) : nest));
}

const lengthOf = ({ shape }: Nest): number => shape.at(-1) ?? Infinity;

function canHaveEdges(nest: Nest): boolean {
  const length = lengthOf(nest);
  const isLone = sizeOf(nest.shape) === length;
  return (
    nest.shape.length > 1 &&
    length > WIDEST_EDGE &&
    (!isLone || length <= LONGEST_LONE_ROW) &&
    endsInRows(nest)
  );
}

function liesBeside(edge: Nest, host: Nest): boolean {
  const column = edge.outputs[0].layout.offset - host.outputs[0].layout.offset;
  return (
    column >= -WIDEST_EDGE &&
    column < lengthOf(host) + WIDEST_EDGE &&
    sameShape(edge.shape.slice(0, -1), host.shape.slice(0, -1))
  );
}

/** Threads share the first axis, so those of length 1 go. Two must stay. */
function joined(host: Nest, edges: readonly Nest[]): Nest {
  const last = host.shape.length - 1;
  const outer = [...host.shape.keys()].filter((axis) => axis < last && host.shape[axis] > 1);
  const axes = [...(outer.length > 0 ? outer : [0]), last];
  const squeezed = (nest: Nest): Nest => withLayouts(nest, (layout) => withAxes(layout, axes));
  return { ...squeezed(host), edges: edges.map(squeezed) };
}
