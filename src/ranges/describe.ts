/** Puts steps into words: the expression that one computes, and the variables behind it. */
import { formatEntry } from "../support/arrays.js";
import { is } from "../graph/node.js";
import { Op, type ScalarName, titleOf } from "../graph/operations.js";
import type { Step } from "./steps.js";

/** An operator's sign, and how tightly it binds. */
const INFIX: Partial<Record<ScalarName, readonly [string, number]>> = {
  pow: ["**", 6],
  mul: ["*", 5],
  imul: ["*", 5],
  gate: ["*", 5],
  meet: ["*", 5],
  div: ["/", 5],
  idiv: ["/", 5],
  rem: ["%", 5],
  irem: ["%", 5],
  add: ["+", 4],
  iadd: ["+", 4],
  sub: ["-", 4],
  isub: ["-", 4],
  shl: ["<<", 3],
  shr: [">>", 3],
  lt: ["<", 2],
  ilt: ["<", 2],
  le: ["<=", 2],
};
const CALLED: Record<string, string> = {
  select: "iif",
  toint: "toInt",
  min: "minimum",
  max: "maximum",
  ieq: "eq",
  add: "sum",
  set: "with",
};
const DEEPEST = 3;

/** A variable's name; for one that has none, how it was made. */
export function nameOf({ node }: Step): string {
  const { name, initial, isState } = node.variable!;
  const start = typeof initial === "number" ? formatEntry(initial) : node.shape!.join(" × ");
  return name ?? `${isState ? "state" : "variable"}(${start})`;
}

/** The top few operations of a step, as source text. */
export function expressionOf(step: Step, depth = 0, tightness = 0): string {
  const { node, operands } = step;
  const { op } = node;
  if (node.variable) return nameOf(step);
  if (is(node, "constant")) return formatEntry(node.detail);
  if (step.source) return step.next ? "carry" : expressionOf(step.source, depth, tightness);
  if (op === Op.tofloat || op === Op.unmark || op === Op.view)
    return expressionOf(operands[0], depth, tightness);
  if (op === Op.result) return "loop(…)";
  if (depth >= DEEPEST || op === Op.assemble) return "…";
  if (op === Op.neg) return `-${expressionOf(operands[0], depth + 1, Infinity)}`;
  const infix = INFIX[op.name as ScalarName];
  if (!infix) {
    const [name, shown] = is(node, "accumulate")
      ? [node.detail.combiner, [operands[1]]]
      : [titleOf(op), operands];
    return `${CALLED[name] ?? name}(${shown.map((x) => expressionOf(x, depth + 1)).join(", ")})`;
  }
  const [sign, own] = infix;
  const left = expressionOf(operands[0], depth + 1, op === Op.pow ? own + 1 : own);
  const text = `${left} ${sign} ${expressionOf(operands[1], depth + 1, own + 1)}`;
  return own < tightness ? `(${text})` : text;
}

/** The names of the variables that these steps depend on, in the order of their making. */
export function variablesBehind(steps: readonly Step[]): string[] {
  const found = new Set(steps);
  for (const step of found) {
    const { node, operands, source, next } = step;
    const behind = is(node, "result") ? [operands[0].body!.outputs[node.detail]] : operands;
    for (const each of [...behind, source, next]) if (each) found.add(each);
  }
  const variables = [...found].filter(({ node }) => node.variable);
  return variables.sort((a, b) => a.node.id - b.node.id).map(nameOf);
}
