/** Puts the nodes of a traced graph into words. */
import { bodiesOf } from "../../graph/bodies.js";
import { dispatch, is, type Node, type StructureTable } from "../../graph/node.js";
import { Op, titleOf } from "../../graph/operations.js";
import { Order } from "../../graph/order.js";
import { fillOf } from "../../graph/structures.js";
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

/** What a node is drawn as. One that only guides derivatives is drawn as the value that it passes on. */
export function visible(node: Node): Node {
  let shown = node;
  while (shown.op.scalar ? shown.op.isMarker : is(shown, "alias")) shown = shown.operands[0];
  return shown;
}

export function isOperation(node: Node): boolean {
  return node.operands.length > 0 && !is(node, "result") && visible(node) === node;
}

export function hasBody(node: Node): boolean {
  return bodiesOf(node).length > 0;
}

/** The operations among `nodes`, with those in their bodies counted once each. */
export function operationCount(nodes: readonly Node[]): number {
  return nodes.reduce((count, node) => count + Number(isOperation(node)) + bodySize(node), 0);
}

export function bodySize(node: Node): number {
  return bodiesOf(node).reduce(
    (n, { outputs }) => n + operationCount(Order.toRun(outputs).nodes),
    0,
  );
}

export function constantText(node: Node): string {
  const value = fillOf(node)!;
  return node.kind === "bool" ? String(value !== 0) : formatNumber(value);
}

export function variableName({ variable }: Node): string {
  return variable!.name ?? (variable!.isState ? "state" : "input");
}

const sizeText = ({ shape }: Node): string => (shape ? ` ${formatShape(shape)}` : "");
const byName = (node: Node): string => node.op.name + sizeText(node);

const UPDATES = { add: "accumulate", set: "with", max: "max", min: "min" };

const STRUCTURES: StructureTable<[], string> = {
  constant: (node) => constantText(node) + sizeText(node),
  variable: (node) => {
    const { initial } = node.detail;
    return (
      variableName(node) +
      (typeof initial === "number" ? ` = ${formatNumber(initial)}` : sizeText(node))
    );
  },
  loop: ({ detail: { count, running } }) =>
    `loop of ${running === undefined ? "" : "at most "}${counted(count, "step")}`,
  branch: () => "cond",
  map: ({ detail }) => `for each element of ${formatShape(detail.shape)}`,
  accumulate: (node) => UPDATES[node.detail.combiner] + sizeText(node),
  parameter: byName,
  result: byName,
  view: byName,
  assemble: byName,
  matmul: byName,
  alias: byName,
  custom: byName,
};

/** A label in which constant operands are written out, such as "• × 2". */
export function labelOf(node: Node): string {
  const { op, operands } = node;
  if (!op.scalar) return dispatch(STRUCTURES, node);
  const symbol = SYMBOLS[op.name];
  const name = op === Op.select ? "iif" : titleOf(op);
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
  if (op === Op.branch) return ["if"];
  const ordered = op === Op.matmul || (op.scalar && op.arity === 2 && !op.commutative);
  return ordered && !operands.some(isInlined) ? ["left", "right"] : [];
}
