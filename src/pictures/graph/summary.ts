/** Draws a large graph as a few stages, in traced order, with the values that pass between them. */
import type { Node } from "../../graph/node.js";
import { Op } from "../../graph/operations.js";
import { titleOf } from "../../graph/operations.js";
import { counted } from "../../support/listing.js";
import { Diagram } from "./diagram.js";
import {
  bodySize,
  hasBody,
  isOperation,
  labelOf,
  type Output,
  variableName,
  visible,
} from "./labels.js";

const STAGES = 4;
const MOST_NAMES = 6;
const KINDS_A_LINE = 4;
const MOST_BODIES = 3;

export function summaryDiagram(nodes: readonly Node[], outputs: readonly Output[]): Diagram {
  const diagram = new Diagram();
  const boxes = new Map<Node, string>();
  const add = (members: readonly Node[], box: string): void =>
    members.forEach((node) => boxes.set(node, box));

  for (const group of fewGroups(inputGroups(nodes))) {
    add(group.nodes, diagram.box("input", ...groupLabel(group)));
  }
  const operations = nodes.filter(isOperation);
  const size = Math.ceil(operations.length / STAGES);
  for (let first = 0; first < operations.length; first += size) {
    const stage = operations.slice(first, first + size);
    add(stage, diagram.box("group", ...stageLabel(stage)));
  }

  const flows = new Map<string, Set<Node>>();
  const flow = (given: Node, to: string): void => {
    const value = visible(given);
    const from = boxes.get(value.op === Op.result ? value.inputs[0] : value);
    if (!from || from === to) return;
    const key = `${from} ${to}`;
    flows.set(key, (flows.get(key) ?? new Set<Node>()).add(value));
  };
  for (const node of operations)
    for (const operand of node.operands) flow(operand, boxes.get(node)!);
  for (const group of fewGroups(outputs)) {
    const box = diagram.box("output", ...groupLabel(group));
    for (const node of group.nodes) flow(node, box);
  }
  for (const [key, values] of flows) {
    const [from, to] = key.split(" ");
    diagram.arrow(from, to, ` ${counted(values.size, "value")}`);
  }
  return diagram;
}

/** The variables by name, with the elements of a vector or tensor together. */
function inputGroups(nodes: readonly Node[]): Output[] {
  const groups = new Map<string, Node[]>();
  for (const node of nodes) {
    if (!node.variable) continue;
    const name = variableName(node).replace(/(\[\d+\])+$/, "");
    if (!groups.has(name)) groups.set(name, []);
    groups.get(name)!.push(node);
  }
  return [...groups].map(([name, members]) => ({ name, nodes: members }));
}

function fewGroups(groups: readonly Output[]): readonly Output[] {
  if (groups.length <= MOST_NAMES) return groups;
  const rest = groups.slice(MOST_NAMES - 1);
  const others = { name: counted(rest.length, "other"), nodes: rest.flatMap((g) => g.nodes) };
  return [...groups.slice(0, MOST_NAMES - 1), others];
}

function groupLabel({ name, nodes }: Output): string[] {
  return nodes.length > 1 ? [name, counted(nodes.length, "value")] : [name];
}

function stageLabel(stage: readonly Node[]): string[] {
  const counts = new Map<string, number>();
  for (const { op } of stage) counts.set(titleOf(op), (counts.get(titleOf(op)) ?? 0) + 1);
  const kinds = [...counts]
    .sort((a, b) => b[1] - a[1])
    .map(([name, count]) => `${count.toLocaleString("en-US")} ${name}`);
  const lines = [counted(stage.length, "operation")];
  while (kinds.length > 0) lines.push(kinds.splice(0, KINDS_A_LINE).join(", "));
  const bodies = stage.filter(hasBody).slice(0, MOST_BODIES);
  return [...lines, ...bodies.map((n) => `${labelOf(n)}: ${counted(bodySize(n), "operation")}`)];
}
