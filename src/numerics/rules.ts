/** Gives a result its derivative in closed form, in place of that of the steps that computed it. */
import { withRule as withNodeRule } from "../autodiff/custom.js";
import { close, inline } from "../graph/copying.js";
import { is, type Node, parameter, upcomingId } from "../graph/node.js";
import { fillOf, zerosLike } from "../graph/structures.js";
import { jvp } from "../lang/derivatives.js";
import { Tensor } from "../lang/tensor.js";
import { storageOf } from "../lang/tensor-storage.js";
import type { Traced } from "../lang/traced.js";
import { conform, nodesOf, withNodes } from "../lang/tree.js";
import { Value } from "../lang/value.js";

const tracedOf = (node: Node): Traced =>
  node.shape ? new Tensor(storageOf(node)) : new Value(node);

const like = <T>(model: T, nodes: readonly Node[]): T => withNodes(model, nodes) as T;

/**
 * `f(x)`, whose change for a change of `x` is what `rule` gives. The rule may use the result, which
 * has the same rule, so it serves every order. It must be linear in the change, and neither
 * function may read a traced value that is not in its arguments.
 *
 * @param smooth The same function, by operations that have its derivatives, if there are such. A
 * recording takes its Taylor coefficients from those.
 */
export function withRule<X, Y>(
  x: X,
  f: (x: X) => Y,
  rule: (x: X, y: Y, change: X) => Y,
  smooth?: (x: X) => Y,
): Y {
  const y = f(x);
  const [args, values] = [nodesOf(x), nodesOf(y)];
  if (args.every((node) => is(node, "constant"))) return y;
  const ruled = withNodeRule(
    { values, args, foreign: [], others: [] },
    {
      rule: (args, changes, values) =>
        conform(rule(like(x, args), like(y, values), like(x, changes)), y, "A change", "float"),
      owner: rule,
      isOwnDerivative: false,
      standIn: smooth && ((args) => conform(smooth(like(x, args)), y, "A result")),
    },
  );
  return like(y, ruled);
}

/** Whether a change is known, while tracing, to be none. */
export function isZero(change: unknown): boolean {
  return nodesOf(change).every((node) => fillOf(node) === 0);
}

/** As `jvp(f, x, change)`, but only in the parts of `x` that change. The others need not be floats. */
export function changeOf<X, Y>(f: (x: X) => Y, x: X, change: X): Y {
  const [nodes, changes] = [nodesOf(x), nodesOf(change)];
  const moving = [...nodes.keys()].filter((k) => fillOf(changes[k]) !== 0);
  const ofMoving = (parts: Traced[]): Y => {
    const all = [...nodes];
    moving.forEach((k, i) => (all[k] = parts[i].nodes[0]));
    return f(like(x, all));
  };
  if (moving.length === 0) return like(f(x), nodesOf(f(x)).map(zerosLike));
  const [point, direction] = [nodes, changes].map((list) => moving.map((k) => tracedOf(list[k])));
  return jvp(ofMoving, point, direction) as Y;
}

/** A traced function, and the values from outside that it read. */
export interface Closed<X, Y> {
  readonly captures: Traced[];
  /** Traces it again, with these in place of the values that it read. */
  readonly call: (x: X, captures: Traced[]) => Y;
}

/** Calls `f` once, on inputs of its own that are shaped like `example`. */
export function closed<X, Y>(f: (x: X) => Y, example: X): Closed<X, Y> {
  const oldestId = upcomingId();
  const parameters = nodesOf(example).map(({ kind, shape }) => parameter(kind, shape));
  const result = f(like(example, parameters));
  const { body, captures } = close({ parameters, outputs: nodesOf(result) }, oldestId);
  return {
    captures: captures.map(tracedOf),
    call: (x, given) =>
      like(result, inline(body, [...conform(x, example, "An argument"), ...nodesOf(given)])),
  };
}
