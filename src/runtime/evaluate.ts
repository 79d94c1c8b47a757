/** Gets the numbers out of traced values: from a program that has run, or from a run of their own. */
import { compile } from "../compiler/compile.js";
import type { FloatArray } from "../graph/node.js";
import type { Tensor } from "../lang/tensor.js";
import { nodesOf, type Plain, toPlain } from "../lang/tree.js";
import type { Vector } from "../lang/vector.js";
import { arrayTypeOf } from "./array-store.js";
import { Instance, recomputeLike } from "./instance.js";
import type { ProgramMemory } from "./memory.js";
import { resolveOptions, type TargetOptions } from "./options.js";

/** Compiles traced values, runs them once from their variables' initial values, and reads them. */
export function evaluate<const T>(values: T, options?: TargetOptions): Plain<T> {
  return readValueFrom(afterOneRun(values, options), values);
}

/** As `evaluate`, into one typed array. */
export function evaluateArray(values: Tensor | Vector): FloatArray {
  return readArrayFrom(afterOneRun(values), values);
}

function afterOneRun(values: unknown, options: TargetOptions = {}): ProgramMemory {
  const settings = resolveOptions(options);
  const instance = new Instance(compile(nodesOf(values), settings));
  instance.run(1);
  return instance.memory;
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
