/** Reverse mode: one sweep from the outputs back to the inputs. */
import { dispatch, type Node, type StructureTable } from "../graph/node.js";
import { differentiateSite, enterSite, sites } from "../support/sites.js";
import { Active } from "./active.js";
import { Adjoints, type Backward } from "./adjoints.js";
import { backThroughCustom } from "./custom.js";
import { backThroughAccumulate, backThroughMatmul, backThroughView } from "./reverse-arrays.js";
import { backThroughBranch, backThroughMap } from "./reverse-bodies.js";
import { backThroughLoop } from "./reverse-loops.js";
import { ruleOf } from "./rules.js";
import type { Slopes } from "./slope.js";

const NO_ENDS: ReadonlySet<Node> = new Set();

/**
 * The adjoints of `inputs`, given those of `outputs`.
 *
 * @param ends The sweep does not go on behind these.
 */
export function reverse(
  outputs: readonly Node[],
  seeds: Slopes,
  inputs: readonly Node[],
  ends = NO_ENDS,
): Slopes {
  const active = new Active(
    outputs.filter((_, i) => seeds[i]),
    inputs,
  );
  const adjoints = new Adjoints(active);
  seeds.forEach((seed, i) => adjoints.add(outputs[i], seed));
  const outer = sites.current;
  for (const node of active.nodes.toReversed()) {
    const { op, operands } = node;
    const given = ends.has(node) ? undefined : adjoints.givenTo(node);
    if (!given) continue;
    differentiateSite(node.site, outer);
    if (op.scalar) {
      ruleOf(op).forEach((link, k) => {
        if (link && adjoints.wants(operands[k]))
          adjoints.add(operands[k], link(given[0]!, node, node.a!, node.b!));
      });
    } else {
      dispatch(STRUCTURES, node, { given, adjoints, sweep: reverse });
    }
  }
  enterSite(outer);
  return inputs.map((input) => adjoints.get(input));
}

const leaf = (): void => undefined;

const STRUCTURES: StructureTable<[Backward], void> = {
  constant: leaf,
  variable: leaf,
  parameter: leaf,
  loop: backThroughLoop,
  branch: backThroughBranch,
  map: backThroughMap,
  custom: backThroughCustom,
  view: backThroughView,
  accumulate: backThroughAccumulate,
  matmul: backThroughMatmul,
  result({ inputs: [source], detail }, { given: [own], adjoints }) {
    if (adjoints.wants(source)) adjoints.addToPart(source, detail, own!);
  },
  alias({ inputs: [value, custom], detail }, { given: [own], adjoints }) {
    if (!custom) adjoints.add(value, own);
    else if (adjoints.wants(custom)) adjoints.addToPart(custom, detail, own!);
  },
  assemble({ inputs, detail }, { given: [own], adjoints }) {
    inputs.forEach(
      (piece, k) => adjoints.wants(piece) && adjoints.add(piece, own!.viewed(detail[k])),
    );
  },
};
