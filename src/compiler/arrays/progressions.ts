/** Finds the ints of a loop that change by the same amount at every step. */
import { type Node, type Structure } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";

/** At step i the int is `first + i · step`. */
export interface Progression {
  readonly first: number;
  readonly step: number;
}

/** @param nodes Those of the loop's body, in order. */
export function progressionsIn(
  { inputs, detail: loop }: Structure<"loop">,
  nodes: readonly Node[],
): Map<Node, Progression> {
  const known = new Map<Node, Progression>();
  const lastOf = ({ first, step }: Progression): number => first + (loop.count - 1) * step;
  const note = (node: Node, found: Progression | undefined): void => {
    // An int that wraps round is none.
    if (found && [found.first, lastOf(found)].every((x) => (x | 0) === x)) known.set(node, found);
  };

  loop.parameters.slice(0, loop.carried).forEach((carry, k) => {
    const [first, { op, a, b }] = [inputs[k].constant, loop.outputs[k]];
    if (op === Op.iadd && a === carry && first !== undefined && b!.constant !== undefined)
      note(carry, { first, step: b!.constant });
  });

  /** What a comparison gives at every step, if that is the same. */
  const outcomeOf = ({ op, a, b }: Node): boolean | undefined => {
    const [x, y] = op === Op.ilt ? [known.get(a!), known.get(b!)] : [];
    if (!x || !y) return undefined;
    return x.first < y.first === lastOf(x) < lastOf(y) ? x.first < y.first : undefined;
  };

  const derive = ({ op, a, b, c, constant }: Node): Progression | undefined => {
    if (constant !== undefined) return { first: constant, step: 0 };
    if (op === Op.select) {
      const outcome = outcomeOf(a!);
      return outcome === undefined ? undefined : known.get(outcome ? b! : c!);
    }
    const [x, y] = [a && known.get(a), b && known.get(b)];
    if (op === Op.copy) return x;
    if (!x || !y) return undefined;
    if (op === Op.iadd) return { first: x.first + y.first, step: x.step + y.step };
    if (op === Op.isub) return { first: x.first - y.first, step: x.step - y.step };
    if (op !== Op.imul || (x.step !== 0 && y.step !== 0)) return undefined;
    return { first: x.first * y.first, step: x.step * y.first + x.first * y.step };
  };
  for (const node of nodes) if (node.kind === "int") note(node, derive(node));
  return known;
}
