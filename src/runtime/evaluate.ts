/** Gets the numbers out of traced values: from a program that has run, or from a run of their own. */
import type { FloatArray } from "../graph/node.js";
import type { Tensor } from "../lang/tensor.js";
import { nodesOf, type Plain, toPlain } from "../lang/tree.js";
import type { Vector } from "../lang/vector.js";
import { arrayTypeOf } from "./array-store.js";
import { instanceOf } from "./backends/choose.js";
import type { Arithmetic } from "./layout.js";
import type { ProgramMemory, Recompute } from "./memory.js";
import type { TargetOptions } from "./options.js";

/** Compiles traced values, runs them once from their variables' initial values, and reads them. */
export function evaluate<const T>(values: T, options?: TargetOptions): Plain<T> {
  return readValueFrom(afterOneRun(values, options), values);
}

/** As `evaluate`, into one typed array. */
export function evaluateArray(values: Tensor | Vector): FloatArray {
  return readArrayFrom(afterOneRun(values), values);
}

function afterOneRun(values: unknown, options: TargetOptions = {}): ProgramMemory {
  const instance = instanceOf(nodesOf(values), options);
  instance.run(1);
  return instance.memory;
}

/** Computes nodes on this machine, with the arithmetic of a target that may be another. */
export function recomputeLike({ precision, fastMath }: Arithmetic): Recompute {
  return (nodes, input) => {
    const instance = instanceOf(nodes, { precision, fastMath });
    const { memory } = instance;
    const { slots, arrays } = memory.compiled;
    for (const node of [...slots.keys(), ...arrays.map((array) => array.node)]) {
      if (node.variable) memory.set(node, input(node));
    }
    instance.run(1);
    return nodes.map((node) => memory.get(node));
  };
}

export function readValueFrom<T>(memory: ProgramMemory, values: T): Plain<T> {
  return toPlain(values, memory.read(nodesOf(values), recomputeLike(memory.compiled.options)));
}

export function readArrayFrom(memory: ProgramMemory, values: Tensor | Vector): FloatArray {
  const { options } = memory.compiled;
  const data = memory.read(nodesOf(values), recomputeLike(options));
  return typeof data[0] === "object"
    ? data[0]
    : arrayTypeOf(options.precision).from(data as number[]);
}
