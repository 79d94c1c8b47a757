/** The partial derivatives of a user's operation, from the function that the user gave. */
import { inline } from "../graph/copying.js";
import type { Body } from "../graph/details.js";
import { is, type Node, parameter } from "../graph/node.js";
import { Order } from "../graph/order.js";
import { asFloat } from "../lang/scalar.js";
import { describe, toScalar } from "../lang/traced.js";
import { Value } from "../lang/value.js";
import { counted } from "../support/listing.js";
import type { OperationDefinition } from "./operation.js";
import type { UserFunction } from "./wrapper.js";

type Derivative = OperationDefinition["derivative"];

/**
 * The derivative is traced once, when it is first needed, so it may use the operation itself. It is
 * traced on inputs of its own, so `f(x, x)` and a `grad` inside it come out right.
 */
export function partialsOf(
  user: UserFunction,
  derivative: Derivative,
): (position: number, operands: readonly Node[]) => Node {
  let body: Body | undefined;
  return (position, operands) => {
    const { parameters, outputs } = (body ??= traced(user, derivative));
    return inline({ parameters, outputs: [outputs[position]] }, operands)[0];
  };
}

function traced({ name, arity }: UserFunction, derivative: Derivative): Body {
  const names = ["a", "b", "c"].slice(0, arity);
  const form = `(${names.join(", ")}) => [${names.map((x) => `∂${name}/∂${x}`).join(", ")}]`;
  if (!derivative) {
    throw new TypeError(
      `${name} has no derivative. Give defineOperation one, as derivative: ${form}, or wrap its result in stopGradient().`,
    );
  }
  const parameters = names.map(() => parameter("float"));
  const partials: unknown = derivative(...parameters.map((node) => new Value<"float">(node)));
  const isScalar = (x: unknown): boolean =>
    typeof x === "number" || (x instanceof Value && x.kind !== "bool");
  const given = Array.isArray(partials) && partials.length === arity ? [...partials] : undefined;
  if (!given?.every(isScalar)) {
    const got = given ? `[${given.map(describe).join(", ")}]` : describe(partials);
    throw new TypeError(
      `The derivative of ${name} must give an array of ${counted(arity, "number")}, as ${form}, but gave ${got}.`,
    );
  }
  const outputs = given.map((partial) => asFloat(toScalar(partial)));
  const isLeaf = (node: Node): boolean => node.operands.length === 0 && !is(node, "constant");
  if (new Order(outputs).nodes.some((node) => isLeaf(node) && !parameters.includes(node))) {
    throw new TypeError(
      `The derivative of ${name} uses a traced value that is not one of its arguments. Make that an argument of the C function.`,
    );
  }
  return { parameters, outputs };
}
