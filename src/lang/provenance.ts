/**
 * Lets derivatives cross a function that ran at once on data. Its result is new data, and so a leaf
 * of the graph; but it remembers the call, and a derivative traces that call when it needs to.
 */
import { rebuild } from "../graph/bodies.js";
import { type Node, type Variable } from "../graph/node.js";
import { Order } from "../graph/order.js";

/** Where some data came from. It holds no array, so a long chain of sweeps frees its steps. */
interface Origin {
  /** The id of the data's own node. */
  readonly id: number;
  readonly depth: number;
  /** Undefined for the user's own data, and once the chain is too long. */
  readonly call?: Call;
  /** The user's own data, which only the user can give again. */
  readonly node?: Node;
}

interface Call {
  readonly args: readonly Origin[];
  /** Traces the call on nodes for its array arguments, and gives this result. */
  trace(args: readonly Node[]): Node;
}

const MAX_DEPTH = 1000;

const origins = new WeakMap<Variable, Origin>();

function originOf(node: Node): Origin {
  return origins.get(node.variable!) ?? { id: node.id, depth: 0, node };
}

export function recordOrigin(result: Node, args: readonly Node[], trace: Call["trace"]): void {
  const sources = args.map(originOf);
  const depth = 1 + Math.max(0, ...sources.map((source) => source.depth));
  origins.set(result.variable!, {
    id: result.id,
    depth,
    call: depth > MAX_DEPTH ? undefined : { args: sources, trace },
  });
}

/** Data that has been overwritten no longer comes from the call that made it. */
export function forgetOrigin(data: Node): void {
  origins.delete(data.variable!);
}

/** `outputs`, with each piece of data that was computed from `inputs` replaced by that computation. */
export function withOrigins(outputs: readonly Node[], inputs: readonly Node[]): readonly Node[] {
  const sources = new Map(inputs.filter((x) => x.variable?.isData).map((x) => [x.id, x]));
  if (sources.size === 0) return outputs;
  const oldestId = Math.min(...sources.keys());
  const traced = new Map<Origin, { node: Node; depends: boolean }>();
  const retrace = (origin: Origin): { node: Node; depends: boolean } => {
    const known = sources.get(origin.id) ?? origin.node;
    if (known) return { node: known, depends: sources.has(origin.id) };
    if (!origin.call) {
      throw new RangeError(
        `This data went through more than ${MAX_DEPTH} calls, too many to differentiate. Trace them with loop().`,
      );
    }
    if (!traced.has(origin)) {
      const args = origin.call.args.map(retrace);
      traced.set(origin, {
        node: origin.call.trace(args.map((arg) => arg.node)),
        depends: args.some((arg) => arg.depends),
      });
    }
    return traced.get(origin)!;
  };

  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  for (const node of new Order(outputs, oldestId).nodes) {
    const again = node.variable?.isData ? retrace(originOf(node)) : undefined;
    if (again?.depends && again.node !== node) copies.set(node, again.node);
    else if (node.operands.some((operand) => copies.has(operand)))
      copies.set(node, rebuild(node, copyOf));
  }
  return outputs.map(copyOf);
}
