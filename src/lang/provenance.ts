/**
 * Lets derivatives cross a function that ran at once on data. Its result is new data, and so a leaf
 * of the graph; but it remembers the call, and a derivative traces that call when it needs to.
 */
import { wholeBehind } from "../autodiff/coordinates.js";
import { rebuild } from "../graph/copying.js";
import { type Node, sizeOf, type Variable } from "../graph/node.js";
import { Order } from "../graph/order.js";

/** Where some data came from. It does not hold that data, so a chain of calls frees its steps. */
interface Origin {
  /** The id of the data's node. */
  readonly id: number;
  /** What keeping this origin costs: the calls behind it, and the elements of the user's arrays. */
  readonly calls: number;
  readonly elements: number;
  /** The user's own data. */
  readonly node?: Node;
  /** With neither this nor `node`, the chain was cut here. */
  readonly call?: Call;
}

interface Call {
  readonly args: readonly Origin[];
  /** Traces the call on nodes for its array arguments, and gives this result. */
  trace(args: readonly Node[]): Node;
}

const MAX_CALLS = 500;
const MAX_ELEMENTS = 2 ** 25;

const origins = new WeakMap<Variable, Origin>();

function originOf(node: Node): Origin {
  return (
    origins.get(node.variable!) ?? { id: node.id, calls: 0, elements: sizeOf(node.shape), node }
  );
}

export function recordOrigin(result: Node, sources: readonly Node[], trace: Call["trace"]): void {
  const { id } = result;
  const args = sources.map(originOf);
  const calls = 1 + Math.max(...args.map((arg) => arg.calls));
  const elements = args.reduce((sum, arg) => sum + arg.elements, 0);
  const isKept = calls === 1 || (calls <= MAX_CALLS && elements <= MAX_ELEMENTS);
  origins.set(
    result.variable!,
    isKept ? { id, calls, elements, call: { args, trace } } : { id, calls: 0, elements: 0 },
  );
}

/** The data from which a compiled function has made plain numbers, which cannot remember anything. */
const spent = new WeakSet<Variable>();

export function recordSpent(sources: readonly Node[]): void {
  for (const { variable } of sources) spent.add(variable!);
}

/** Data that has been overwritten no longer comes from the call that made it. */
export function forgetOrigin(data: Node): void {
  origins.delete(data.variable!);
}

/** `outputs`, with each piece of data that was computed from `inputs` replaced by that computation. */
export function withOrigins(outputs: readonly Node[], inputs: readonly Node[]): readonly Node[] {
  const sources = new Map(
    inputs
      .map(wholeBehind)
      .filter((x) => x.variable?.isData)
      .map((x) => [x.id, x]),
  );
  if (sources.size === 0) return outputs;
  const oldestId = Math.min(...sources.keys());
  const mayDepend = memoized((origin: Origin): boolean => {
    if (sources.has(origin.id)) return true;
    return origin.id > oldestId && !origin.node && (origin.call?.args.some(mayDepend) ?? true);
  });
  const retrace = memoized((origin: Origin): Node => {
    const node =
      sources.get(origin.id) ?? origin.node ?? origin.call?.trace(origin.call.args.map(retrace));
    if (node) return node;
    throw new RangeError(
      "This data went through too many calls to be differentiated. Start from a variable(), or use loop().",
    );
  });

  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  for (const node of new Order(outputs, oldestId).nodes) {
    if (node.variable?.isData && !sources.has(node.id) && mayDepend(originOf(node))) {
      copies.set(node, retrace(originOf(node)));
    } else if (node.operands.some((operand) => copies.has(operand))) {
      copies.set(node, rebuild(node, copyOf));
    }
  }
  const traced = outputs.map(copyOf);
  const lost = [...sources.values()].filter(({ variable }) => spent.has(variable!));
  const order = lost.length > 0 ? new Order(traced, oldestId) : undefined;
  if (lost.every((source) => order!.has(source))) return traced;
  throw new TypeError(
    "A compiled function ran at once on this data and gave plain numbers, which have no derivative. " +
      "Pass the function itself, as in grad(f, data), or make the data a variable().",
  );
}

function memoized<T>(compute: (origin: Origin) => T): (origin: Origin) => T {
  const known = new Map<Origin, T>();
  return (origin) => {
    if (!known.has(origin)) known.set(origin, compute(origin));
    return known.get(origin)!;
  };
}
