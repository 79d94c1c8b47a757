/** Forward mode: one sweep from the inputs to the outputs, along many directions at once. */
import { dispatch, type Node, type Structure, type StructureTable } from "../graph/node.js";
import type { ScalarOperation, StructureName } from "../graph/operations.js";
import { differentiateSite, enterSite, sites } from "../support/sites.js";
import { Active } from "./active.js";
import { argumentsOf, throughCustom } from "./custom.js";
import {
  throughAccumulate,
  throughAssemble,
  throughMatmul,
  throughView,
} from "./forward-arrays.js";
import { throughBranch, throughLoop, throughMap } from "./forward-bodies.js";
import { CHOICES, ruleOf } from "./rules.js";
import { Slope, type Slopes } from "./slope.js";
import { directionsOf, type ForwardSweep, type Tangent } from "./tangent.js";

const NO_TANGENT: Tangent = new Map();
const NO_ENDS: ReadonlySet<Node> = new Set();

/** The tangents that are known so far. */
class Tangents {
  private readonly known = new Map<Node, Map<number, Slope>>();
  /** For a node that has several values, the tangent of each. */
  readonly parts = new Map<Node, readonly Tangent[]>();

  of(node: Node): Tangent {
    return this.known.get(node) ?? NO_TANGENT;
  }

  add(node: Node, direction: number, share: Slope): void {
    if (share.isZero) return;
    const tangent = this.known.get(node) ?? this.known.set(node, new Map()).get(node)!;
    tangent.set(direction, share.plus(tangent.get(direction)));
  }

  addAll(node: Node, tangent: Tangent | undefined): void {
    tangent?.forEach((share, direction) => this.add(node, direction, share));
  }
}

/**
 * The tangents of `outputs`, given those of `inputs`.
 *
 * @param ends These move by their seeds alone, whatever they were computed from.
 */
export function forward(
  outputs: readonly Node[],
  inputs: readonly Node[],
  seeds: readonly Tangent[],
  ends = NO_ENDS,
): Tangent[] {
  const tangents = new Tangents();
  inputs.forEach((input, i) => tangents.addAll(input, seeds[i]));
  const active = new Active(
    outputs,
    inputs.filter((input) => tangents.of(input).size > 0),
  );
  const outer = sites.current;
  for (const node of active.nodes) {
    if (ends.has(node)) continue;
    differentiateSite(node.site, outer);
    if (node.op.scalar) throughScalar(node, node.op, tangents);
    else dispatch(STRUCTURES, node, tangents, active);
  }
  enterSite(outer);
  return outputs.map((output) => tangents.of(output));
}

function throughScalar(node: Node, op: ScalarOperation, tangents: Tangents): void {
  const { operands, a, b } = node;
  const choice = CHOICES[op.name];
  if (!choice) {
    return ruleOf(op).forEach((link, k) => {
      if (!link) return;
      for (const [d, seed] of tangents.of(operands[k]))
        tangents.add(node, d, link(seed, node, a!, b!));
    });
  }
  const condition = choice.condition(a!, b!);
  const [whenTrue, whenFalse] = choice.operands.map((k) => tangents.of(operands[k]));
  for (const d of directionsOf([whenTrue, whenFalse]))
    tangents.add(node, d, Slope.choice(condition, whenTrue.get(d), whenFalse.get(d)));
}

type Row<N extends StructureName> = (node: Structure<N>, tangents: Tangents) => void;

/** A rule that takes one direction at a time. */
function alongEach<N extends StructureName>(
  rule: (node: Structure<N>, given: Slopes) => Slope,
): Row<N> {
  return (node, tangents) => {
    const given = node.inputs.map((input) => tangents.of(input));
    for (const d of directionsOf(given))
      tangents.add(
        node,
        d,
        rule(
          node,
          given.map((tangent) => tangent.get(d)),
        ),
      );
  };
}

/** A rule that differentiates a body. */
function withBody<N extends StructureName>(
  rule: (node: Structure<N>, given: readonly Tangent[], sweep: ForwardSweep) => Tangent[],
): Row<N> {
  return (node, tangents) => {
    const given = node.inputs.map((input) => tangents.of(input));
    if (given.some(({ size }) => size > 0)) tangents.parts.set(node, rule(node, given, forward));
  };
}

const leaf = (): void => undefined;

const STRUCTURES: StructureTable<[Tangents, Active], void> = {
  constant: leaf,
  variable: leaf,
  parameter: leaf,
  loop: withBody<"loop">(throughLoop),
  branch: withBody<"branch">(throughBranch),
  map: withBody<"map">(throughMap),
  view: alongEach<"view">(throughView),
  accumulate: alongEach<"accumulate">(throughAccumulate),
  assemble: alongEach<"assemble">(throughAssemble),
  matmul: alongEach<"matmul">(throughMatmul),
  result(node, tangents) {
    tangents.addAll(node, tangents.parts.get(node.inputs[0])?.[node.detail]);
  },
  alias(node, tangents) {
    const [value, custom] = node.inputs;
    tangents.addAll(node, custom ? tangents.parts.get(custom)?.[node.detail] : tangents.of(value));
  },
  custom(node, tangents, active) {
    const args = argumentsOf(node);
    const parts = Array.from({ length: node.detail.values }, () => new Map<number, Slope>());
    const rest = node.inputs.slice(node.detail.values);
    for (const d of directionsOf(rest.map((input) => tangents.of(input)))) {
      const given = args.map((arg) => tangents.of(arg).get(d));
      throughCustom(node, given, active, forward).forEach(
        (slope, k) => slope && parts[k].set(d, slope),
      );
    }
    tangents.parts.set(node, parts);
  },
};
