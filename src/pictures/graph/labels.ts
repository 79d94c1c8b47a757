/** Puts the nodes of a traced graph into words. */
import type { Node } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { Order } from "../../graph/order.js";
import { type Body, fillOf, loopOf, mappingOf } from "../../graph/structures.js";
import { formatShape } from "../../lang/traced.js";
import { counted } from "../../support/listing.js";
import { formatNumber } from "../picture.js";

/** A value that the user asked to see. */
export interface Output {
  readonly name: string;
  readonly nodes: readonly Node[];
}

const SYMBOLS: Record<string, string> = {
  add: "+",
  iadd: "+",
  sub: "−",
  isub: "−",
  mul: "×",
  imul: "×",
  div: "/",
  rem: "%",
  irem: "%",
  pow: "**",
  lt: "<",
  ilt: "<",
  le: "≤",
  eq: "=",
  ieq: "=",
  ne: "≠",
  shl: "<<",
  shr: ">>",
};
/** In a label, stands for an operand that comes by an arrow. */
const INCOMING = "•";

export function isOperation({ op }: Node): boolean {
  return op !== Op.constant && op !== Op.variable && op !== Op.parameter && op !== Op.result;
}

export function bodyOf(node: Node): Body | undefined {
  return node.op === Op.loop || node.op === Op.map ? (node.detail as Body) : undefined;
}

/** The operations among `nodes`, with those in their bodies counted once each. */
export function operationCount(nodes: readonly Node[]): number {
  return nodes.reduce((count, node) => count + Number(isOperation(node)) + bodySize(node), 0);
}

export function bodySize(node: Node): number {
  const body = bodyOf(node);
  return body ? operationCount(new Order(body.outputs).nodes) : 0;
}

export function constantText(node: Node): string {
  const value = fillOf(node)!;
  return node.kind === "bool" ? String(value !== 0) : formatNumber(value);
}

export function variableName({ variable }: Node): string {
  return variable!.name ?? (variable!.isState ? "state" : "input");
}

/** A label in which constant operands are written out, such as "• × 2". */
export function labelOf(node: Node): string {
  const { op, shape, variable, operands } = node;
  const size = shape ? ` ${formatShape(shape)}` : "";
  if (op === Op.constant) return constantText(node) + size;
  if (op === Op.loop) return `loop of ${counted(loopOf(node).count, "step")}`;
  if (op === Op.map) return `for each element of ${formatShape(mappingOf(node).shape)}`;
  if (variable) {
    const value = typeof variable.initial === "number" ? formatNumber(variable.initial) : "";
    return variableName(node) + (size || ` = ${value}`);
  }
  if (!op.scalar) return op.name + size;
  const symbol = SYMBOLS[op.name];
  const name = op === Op.select ? "iif" : op.name;
  if (!operands.some(isInlined)) return symbol ?? name;
  const texts = operands.map((operand) => (isInlined(operand) ? constantText(operand) : INCOMING));
  return symbol ? texts.join(` ${symbol} `) : `${name}(${texts.join(", ")})`;
}

export function isInlined(operand: Node): boolean {
  return operand.constant !== undefined;
}

/** What to write on the arrows into a node, where their order matters. */
export function operandNames({ op, operands }: Node): readonly string[] {
  if (op === Op.select) return ["if", "then", "else"];
  const ordered = op === Op.matmul || (op.scalar && op.arity === 2 && !op.commutative);
  return ordered && !operands.some(isInlined) ? ["left", "right"] : [];
}
