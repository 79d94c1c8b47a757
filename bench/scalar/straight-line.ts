/** A traced workload as a plain list of operations, which the other compilers are given. */
import type { Node } from "../../src/graph/node.js";
import type { Vector } from "../../src/index.js";
import { patchlab } from "../support/library.js";
import type { Workload } from "./workloads/index.js";

/** "input" has its position, "constant" its value, and an operation the steps that it uses. */
export type Step = readonly [name: string, ...operands: number[]];

export interface StraightLine {
  readonly steps: Step[];
  /** The step that gives each output. */
  readonly outputs: number[];
}

export interface Trace {
  readonly variables: Vector[];
  readonly outputs: ReturnType<Workload["trace"]>;
}

export function trace(workload: Workload): Trace {
  const variables = workload.inputs.map((numbers) => patchlab.variable(numbers));
  return { variables, outputs: workload.trace(...variables) };
}

/** Keeps the traced order, drops dead code and merges common subexpressions, as patchlab does. */
export function straightLineOf({ variables, outputs }: Trace): StraightLine {
  const inputs = new Map(variables.flatMap(({ nodes }) => nodes).map((node, i) => [node, i]));
  const roots = outputs.flatMap(({ nodes }) => nodes);
  const needed = new Set(roots);
  for (const node of needed) node.operands.forEach((operand) => needed.add(operand));

  const steps: Step[] = [];
  const stepsByText = new Map<string, number>();
  const stepsByNode = new Map<Node, number>();
  const describe = (node: Node): Step => {
    if (node.variable) return ["input", inputs.get(node)!];
    if (!node.op.scalar) return ["constant", node.constant!];
    const operands = node.operands.map((operand) => stepsByNode.get(operand)!);
    return [node.op.name, ...(node.op.commutative ? operands.sort((a, b) => a - b) : operands)];
  };
  for (const node of [...needed].sort((a, b) => a.id - b.id)) {
    if (node.op.scalar && node.op.isMarker) {
      stepsByNode.set(node, stepsByNode.get(node.operands[0])!);
      continue;
    }
    const step = describe(node);
    const text = step.join();
    if (!stepsByText.has(text)) stepsByText.set(text, steps.push(step) - 1);
    stepsByNode.set(node, stepsByText.get(text)!);
  }
  return { steps, outputs: roots.map((node) => stepsByNode.get(node)!) };
}

export function countOperations({ steps }: StraightLine): number {
  return steps.filter(([name]) => name !== "input" && name !== "constant").length;
}
