/** Finds a program's inputs, state and outputs, with the names and shapes that users gave them. */
import type { Node, Shape } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { formatShape, Traced } from "../lang/traced.js";
import { isRecord, nodesOf } from "../lang/tree.js";
import type { ProgramLayout } from "../runtime/layout.js";

/** A scalar or an array that C code can see. */
export interface Member {
  /** As the user wrote it; empty if there is none. */
  readonly name: string;
  readonly kind: Kind;
  readonly shape: Shape;
  /** The one node of a whole array, or else one for each element that the program has a use for. */
  readonly nodes: readonly (Node | undefined)[];
  /** What each element of an input or a state starts as. */
  readonly initial?: ArrayLike<number>;
  readonly range?: readonly [number, number];
}

/** The variables that the program reads, in the order in which they were made. */
export function variablesOf(layout: ProgramLayout, outputs: readonly Member[]): Member[] {
  const keys = new Map(
    outputs.toReversed().flatMap(({ name, nodes }) => nodes.map((node) => [node, name])),
  );
  const all = new Set([...layout.slots.keys(), ...layout.arrays.map(({ node }) => node)]);
  const variables = [...all].filter((node) => node.variable).sort((a, b) => a.id - b.id);
  const members = new Map<object, Member & { nodes: Node[] }>();
  for (const node of variables) {
    const { name, initial, range, element } = node.variable!;
    const whole = element?.of ?? {
      name,
      shape: node.shape ?? [],
      initial: typeof initial === "number" ? [initial] : initial,
    };
    let member = members.get(whole);
    if (!member) {
      // A variable with no name of its own takes the key that it has among the outputs.
      member = {
        ...whole,
        name: whole.name ?? keys.get(node) ?? "",
        kind: node.kind,
        range,
        nodes: [],
      };
      members.set(whole, member);
    }
    member.nodes[element?.index ?? 0] = node;
  }
  return [...members.values()];
}

/** The leaves of the arguments of `compile`, each named for the keys that lead to it. */
export function outputsOf(trees: readonly unknown[]): Member[] {
  return trees.flatMap((tree) => membersIn(tree, []));
}

/** The code finds a whole array through one pointer, so it can be only one member of a structure. */
export function withoutRepeatedArrays(outputs: readonly Member[]): Member[] {
  const seen = new Set<Node>();
  return outputs.filter(({ name, kind, nodes: [node] }) => {
    if (!node!.shape) return true;
    if (kind !== "float") {
      throw new TypeError(
        `The output ${JSON.stringify(name)} is a large tensor of ${kind}s, and only one of floats can be exported. Convert it, as in iif(condition, 1, 0).`,
      );
    }
    return !node!.variable && !seen.has(node!) && seen.add(node!);
  });
}

function membersIn(tree: unknown, path: string[]): Member[] {
  if (isRecord(tree))
    return Object.entries(tree).flatMap(([key, item]) => membersIn(item, [...path, key]));
  const name = path.join("_");
  if (!Array.isArray(tree)) {
    const nodes = nodesOf(tree);
    const shape = tree instanceof Traced ? tree.shape : [];
    return nodes.length > 0 ? [{ name, kind: nodes[0].kind, shape, nodes }] : [];
  }
  const items = tree.map((item, i) => membersIn(item, [...path, String(i)]));
  const parts = items.flat();
  const stacks =
    parts.length > 0 &&
    items.every(
      (members, i) => members.length === 1 && members[0].name === [...path, i].join("_"),
    ) &&
    parts.every((part) => isStackable(part, parts[0]));
  if (!stacks) return parts;
  const shape = [parts.length, ...parts[0].shape];
  return [{ name, kind: parts[0].kind, shape, nodes: parts.flatMap(({ nodes }) => nodes) }];
}

/** Whether two items of a list can be rows of one C array. */
function isStackable(part: Member, first: Member): boolean {
  return (
    part.kind === first.kind &&
    formatShape(part.shape) === formatShape(first.shape) &&
    !part.nodes[0]!.shape
  );
}
