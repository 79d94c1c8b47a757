/** Derivatives that the user decides: none at all, or those of a rule. */
import { withRule } from "../autodiff/custom.js";
import { checkLinear } from "../autodiff/linearity.js";
import { pointwise } from "../graph/bodies.js";
import { close, inline } from "../graph/copying.js";
import type { Custom } from "../graph/details.js";
import { constant, is, type Node, parameter, upcomingId } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { Order } from "../graph/order.js";
import { apply } from "../graph/simplify.js";
import { checkedFunction, refuseExtra } from "./arguments.js";
import { mapNodes, onOwnInputs } from "./own-inputs.js";
import { isRecord, Traced } from "./traced.js";
import { conform, nodesOf, type TracedTree, withNodes } from "./tree.js";
import type { Next } from "./loops.js";

/** The same values, which derivatives take for constants. */
export function stopGradient<T>(x: T): T {
  refuseExtra("stopGradient(x)", arguments, 1);
  nodesOf(x);
  return mapNodes(x, (node) =>
    node.kind === "float" ? pointwise([node], (y) => apply(Op.hold, y)) : node,
  ) as T;
}

/** From an argument, a small change in it, and the result, to the change in the result. */
export type DerivativeRule<X, Y> = (
  x: TracedTree<X>,
  dx: TracedTree<X>,
  y: TracedTree<Y>,
) => Next<TracedTree<Y>>;

type TreeRule = (x: unknown, dx: unknown, y: unknown) => unknown;

/** The rule on nodes, for arguments and results that are put together like these. */
function onNodes(rule: TreeRule, x: unknown, y: unknown): Custom["rule"] {
  const floatLike = (node: Node): Node => constant(0, "float", node.shape);
  const model = withNodes(y, nodesOf(y).map(floatLike));
  return (args, tangents, values) => {
    const dy = rule(withNodes(x, args), withNodes(x, tangents), withNodes(y, values));
    if (dy === undefined)
      throw new TypeError("A custom derivative's rule must return dy, but it returned nothing.");
    return conform(dy, model, "What the derivative's rule gives", "float");
  };
}

/**
 * Gives `f` a derivative of your own. The rule gets the argument `x`, a change `dx` in it and the
 * result `y`, and gives the change in the result, which must be linear in `dx`. Reverse mode
 * transposes the rule, and higher orders differentiate it. Several arguments go in one array or object.
 *
 * ```ts
 * const softplus = customDerivative((x: Value) => log1p(exp(x)), (x, dx) => sigmoid(x) * dx);
 * ```
 */
// eslint-disable-next-line @typescript-eslint/no-explicit-any -- lets the parameter go without a type
export function customDerivative<X = any, Y = unknown>(
  f: (x: X) => Y,
  rule: NoInfer<DerivativeRule<X, Y>>,
): (x: X) => Y {
  refuseExtra("customDerivative(f, rule)", arguments, 2);
  for (const each of [f, rule]) checkedFunction(each, "customDerivative");
  // A rule may call the function itself. Tracing that call's rule at once as well would never end.
  let isTracingRule = false;

  const traced = (x: unknown): unknown => {
    const args = nodesOf(x);
    const oldestId = upcomingId();
    const y = f(x as X);
    const values = nodesOf(y);
    const foreign = readFromOutside(values, args, oldestId);
    const settings = { rule: onNodes(rule as TreeRule, x, y), owner: rule, isOwnDerivative: false };
    if (isTracingRule)
      return withNodes(y, withRule({ values, args, foreign, others: [] }, settings));
    isTracingRule = true;
    try {
      const { rule: closed, others } = closedRule(settings.rule, args, values);
      return withNodes(
        y,
        withRule({ values, args, foreign, others }, { ...settings, rule: closed }),
      );
    } finally {
      isTracingRule = false;
    }
  };

  return function (x: X): Y {
    refuseExtra("A function from customDerivative()", arguments, 1);
    if (!holdsTraced(x)) return f(x);
    return onOwnInputs(withNodes(x, nodesOf(x)), traced) as Y;
  };
}

function holdsTraced(tree: unknown): boolean {
  if (Array.isArray(tree)) return tree.some(holdsTraced);
  return tree instanceof Traced || (isRecord(tree) && Object.values(tree).some(holdsTraced));
}

/** The floats that some values were computed from, other than through `args` or stopGradient. */
function readFromOutside(values: readonly Node[], args: readonly Node[], oldestId: number): Node[] {
  const reached = new Set(values);
  for (const node of new Order(values, oldestId).nodes.toReversed()) {
    const isHeld = node.op === Op.hold || node.kind !== "float";
    if (reached.has(node) && !isHeld) node.operands.forEach((operand) => reached.add(operand));
  }
  for (const arg of args) reached.delete(arg);
  return [...reached].filter(
    (node) =>
      node.kind === "float" && !is(node, "constant") && (node.id < oldestId || node.variable),
  );
}

/** Traces a rule now, while what it reads from outside still means the same, and lists what that is. */
function closedRule(
  rule: Custom["rule"],
  args: readonly Node[],
  values: readonly Node[],
): { rule: Custom["rule"]; others: readonly Node[] } {
  const oldestId = upcomingId();
  const [x, y] = [args, values].map((nodes) =>
    nodes.map(({ kind, shape }) => parameter(kind, shape)),
  );
  const dx = args.map(({ shape }) => parameter("float", shape));
  const outputs = rule(x, dx, y);
  checkLinear({ parameters: dx, outputs });
  const { body, captures } = close({ parameters: [...x, ...dx, ...y], outputs }, oldestId, false);
  return {
    others: captures,
    rule: (inputs, tangents, results) =>
      inline(body, [
        ...inputs.slice(0, x.length),
        ...tangents,
        ...results,
        ...inputs.slice(inputs.length - captures.length),
      ]),
  };
}
