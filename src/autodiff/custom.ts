/** Derivatives that follow a rule. The rule goes forward, and reverse mode transposes it. */
import type { Custom } from "../graph/details.js";
import { is, type Node, type Structure, structure } from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { aliasOf, zerosLike } from "../graph/structures.js";
import { Active } from "./active.js";
import type { Backward } from "./adjoints.js";
import { Slope, type Slopes } from "./slope.js";
import type { ForwardSweep } from "./tangent.js";

/** What a function with a rule was given, what it gave, and what else it and the rule read. */
export interface Call {
  readonly values: readonly Node[];
  readonly args: readonly Node[];
  readonly foreign: readonly Node[];
  readonly others: readonly Node[];
}

/** The values of a call, whose derivatives now come from the rule. */
export function withRule(
  call: Call,
  rule: Omit<Custom, "values" | "arguments" | "foreign">,
): Node[] {
  const { values, args, foreign, others } = call;
  const detail = {
    values: values.length,
    arguments: args.length,
    foreign: foreign.length,
    ...rule,
  };
  const custom = structure(Op.custom, "float", detail, [...values, ...args, ...foreign, ...others]);
  return values.map((_, position) => valueOf(custom, position));
}

function valueOf(custom: Node, position: number): Node {
  const value = custom.inputs[position];
  if (value.kind !== "float") return value;
  return structure(Op.alias, value.kind, position, [value, custom], value.shape);
}

export function argumentsOf({ inputs, detail }: Structure<"custom">): readonly Node[] {
  return inputs.slice(detail.values, detail.values + detail.arguments);
}

/** The tangents of a custom's values, for these tangents of its arguments. */
function applyRule(node: Structure<"custom">, tangents: readonly Node[], active: Active): Node[] {
  const { values, arguments: count, foreign, rule } = node.detail;
  const rest = node.inputs.slice(values);
  if (rest.slice(count, count + foreign).some((input) => active.has(input))) {
    throw new TypeError(
      "A function with a custom derivative reads a value from outside, and its rule gives no derivative in that. " +
        "Pass the value as a part of the argument, as in f({ x, gain }), or wrap it in stopGradient().",
    );
  }
  return rule(rest, tangents, valuesOf(node, active));
}

/** The values as the caller knows them, so that a later derivative in one of those sees the rule's use. */
function valuesOf(custom: Structure<"custom">, active: Active): Node[] {
  const known = active.aliasesOf(custom);
  return Array.from({ length: custom.detail.values }, (_, k) => known[k] ?? valueOf(custom, k));
}

/**
 * The slopes of a custom's values, given those of its arguments. A rule's own arithmetic would lose
 * the marks of absent terms. But the rule is linear, so a sweep through it gives the same, and keeps them.
 */
export function throughCustom(
  node: Structure<"custom">,
  given: Slopes,
  active: Active,
  sweep: ForwardSweep,
): Slopes {
  const args = argumentsOf(node);
  const { onlyPicks } = node.detail;
  if (!onlyPicks && given.some((slope) => slope?.isMarked)) {
    const probes = args.map((arg, k) => (given[k] ? aliasOf(zerosLike(arg)) : zerosLike(arg)));
    const tangents = applyRule(node, probes, active);
    const seeds = given.map((slope) => new Map(slope ? [[0, slope]] : []));
    if (!appliesItself(node, tangents, probes))
      return sweep(tangents, probes, seeds).map((tangent) => tangent.get(0));
  }
  const changes = args.map((arg, k) => given[k]?.value ?? zerosLike(arg));
  const isMarked = onlyPicks && given[0]?.isMarked;
  return applyRule(node, changes, active).map((value) => new Slope(value, isMarked));
}

function appliesItself(
  { detail }: Structure<"custom">,
  tangents: readonly Node[],
  probes: readonly Node[],
): boolean {
  const repeats = (each: Node): boolean => is(each, "custom") && each.detail.owner === detail.owner;
  return new Active(tangents, probes).nodes.some(repeats);
}

/** The rule is linear in the tangents, so a sweep back through it, from anywhere, transposes it. */
export function backThroughCustom(
  node: Structure<"custom">,
  { given, adjoints, sweep }: Backward,
): void {
  const args = argumentsOf(node);
  const probes = args.map((arg) =>
    adjoints.wants(arg) ? aliasOf(zerosLike(arg)) : zerosLike(arg),
  );
  const tangents = applyRule(node, probes, adjoints.active);
  if (appliesItself(node, tangents, probes)) {
    throw new TypeError(
      "A custom derivative's rule applies the function itself to dx, so it cannot be run backward. " +
        "Apply the plain function to dx, or use jvp().",
    );
  }
  sweep(tangents, given, probes).forEach((share, k) => adjoints.add(args[k], share));
}
