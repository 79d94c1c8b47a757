/** Shrinks a recording: computes each expression once, and gathers the like terms of sums. */
import { rebuild } from "../../graph/copying.js";
import { constant, type Node } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { Order } from "../../graph/order.js";
import { sharingKey } from "../../graph/sharing.js";
import { apply } from "../../graph/simplify.js";

export function operationCount(outputs: readonly Node[]): number {
  return new Order(outputs).nodes.filter(({ op }) => op.scalar && !op.isMarker).length;
}

/** Gathering terms can reveal equal expressions and the reverse, so this goes on while it helps. */
export function optimized(outputs: readonly Node[]): readonly Node[] {
  for (let size = operationCount(outputs); ;) {
    const smaller = withSharing(withGatheredSums(withSharing(outputs)));
    const previous = size;
    size = operationCount(smaller);
    if (size >= previous) return outputs;
    outputs = smaller;
  }
}

function withSharing(outputs: readonly Node[]): Node[] {
  const shared = new Map<string, Node>();
  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  for (const node of new Order(outputs).nodes) {
    if (node.op === Op.copy) copies.set(node, copyOf(node.a!));
    const key = sharingKey(node, node.operands.map(copyOf));
    if (key === undefined || node.op === Op.copy) continue;
    if (!shared.has(key)) shared.set(key, rebuild(node, copyOf));
    copies.set(node, shared.get(key)!);
  }
  return outputs.map(copyOf);
}

const isSum = ({ op }: Node): boolean => op === Op.add || op === Op.sub || op === Op.neg;

function withGatheredSums(outputs: readonly Node[]): Node[] {
  const { nodes } = new Order(outputs);
  const used = new Set(outputs);
  /** The partial sums that nothing uses but one larger sum. */
  const partial = new Set<Node>();
  for (const node of nodes) {
    for (const operand of node.operands) {
      if (isSum(node) && isSum(operand) && !used.has(operand)) partial.add(operand);
      else partial.delete(operand);
      used.add(operand);
    }
  }
  const copies = new Map<Node, Node>();
  const copyOf = (node: Node): Node => copies.get(node) ?? node;
  for (const node of nodes) {
    if (!node.op.scalar) continue;
    const terms = isSum(node) && !partial.has(node) ? termsOf(node, partial) : undefined;
    const gathered = terms && gather(terms, copyOf);
    copies.set(node, gathered ?? rebuild(node, copyOf));
  }
  return outputs.map(copyOf);
}

interface Term {
  readonly node: Node;
  readonly sign: number;
}

/** The terms of a sum, from left to right. */
function termsOf(sum: Node, partial: ReadonlySet<Node>): Term[] {
  const terms: Term[] = [];
  const pending: Term[] = [{ node: sum, sign: 1 }];
  while (pending.length > 0) {
    const term = pending.pop()!;
    const { node, sign } = term;
    if (node !== sum && !partial.has(node)) terms.push(term);
    else if (node.op === Op.neg) pending.push({ node: node.a!, sign: -sign });
    else
      pending.push(
        { node: node.b!, sign: node.op === Op.sub ? -sign : sign },
        { node: node.a!, sign },
      );
  }
  return terms;
}

/** The sum with like terms gathered; undefined if there are none, so that it keeps its rounding. */
function gather(terms: readonly Term[], copyOf: (node: Node) => Node): Node | undefined {
  const multiples = new Map<Node, number>();
  let offset: number | undefined;
  for (const { node, sign } of terms) {
    if (node.constant === undefined) multiples.set(node, (multiples.get(node) ?? 0) + sign);
    else offset = (offset ?? 0) + sign * node.constant;
  }
  if (multiples.size + (offset === undefined ? 0 : 1) === terms.length) return undefined;
  let sum = constant(offset ?? 0);
  for (const [node, multiple] of multiples) {
    const term = copyOf(node);
    // x − x is NaN for an infinite x, so terms that cancel do not vanish.
    const part =
      multiple === 0
        ? apply(Op.sub, term, term)
        : apply(Op.mul, constant(Math.abs(multiple)), term);
    sum = apply(multiple < 0 ? Op.sub : Op.add, sum, part);
  }
  return sum;
}
