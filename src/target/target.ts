/** `Target`: compiles traced values and runs them in this process. */
import { compile, type CompileOptions } from "../compiler/compile.js";
import { nodesOf, type Plain, toPlain } from "../lang/tree.js";
import type { FloatArray } from "../graph/node.js";
import type { Tensor } from "../lang/tensor.js";
import type { Vector } from "../lang/vector.js";
import { arrayTypeOf } from "./array-store.js";
import { assignmentsOf } from "./assignments.js";
import { Instance, recomputeLike } from "./instance.js";
import type { ProgramMemory } from "./memory.js";
import { resolveOptions, type TargetOptions } from "./options.js";
import { Program } from "./program.js";

/** What can be written to `T`: its plain form, in which a typed array may stand for an array. */
export type Writable<T> =
  | Plain<T>
  | (Plain<T> extends number | boolean ? never : readonly number[] | Float64Array | Float32Array);

/**
 * A machine that holds one program at a time.
 *
 * ```ts
 * const a = variable(2), b = sqrt(a);
 * const target = new Target();
 * target.compile(b);
 * target.run();
 * target.readValue(b); // 1.414…
 * ```
 */
export class Target {
  /** @internal */
  private readonly options: CompileOptions;
  /** @internal */
  private instance: Instance | undefined = undefined;
  /** Whether there were runs that the memory has not heard of. Telling it would slow each. @internal */
  private hasRun = false;

  /** By default, a target for this machine, in f64 and without `fastMath`. */
  constructor(options: TargetOptions = {}) {
    this.options = resolveOptions(options);
  }

  /**
   * Compiles the traced values, which may be nested in arrays and objects. The program replaces
   * the one before it, and its variables start from their initial values.
   */
  compile(...outputs: unknown[]): Program {
    const compiled = compile(nodesOf(outputs), this.options);
    this.instance = new Instance(compiled);
    this.hasRun = false;
    return new Program(compiled, outputs);
  }

  /** Runs the program once, or `count` times in one native call. */
  run(count?: number): void {
    const instance = this.instance ?? this.loaded();
    if (count === undefined) instance.runOnce();
    else if (checkedCount(count) === 0) return;
    else instance.run(count);
    this.hasRun = true;
  }

  /**
   * The numbers in traced values, as of the last run; for a variable or a state, its present value.
   * A value that `compile` was not given is computed again from that run's inputs.
   */
  readValue<const T>(values: T): Plain<T> {
    return toPlain(values, this.loaded().memory.read(nodesOf(values), recomputeLike(this.options)));
  }

  /**
   * The numbers in a tensor or vector as one typed array, in row-major order. For a large tensor
   * that `compile` was given, this is the program's own output, which the next run overwrites.
   */
  readArray(values: Tensor | Vector): Float64Array | Float32Array {
    return readArrayFrom(this.loaded().memory, values);
  }

  /** Sets variables for the runs that follow. If any value is refused, none is written. */
  writeValue<const T>(variables: T, values: NoInfer<Writable<T>>): void {
    this.loaded().memory.write(assignmentsOf(variables, values));
  }

  /** @internal */
  loaded(): Instance {
    if (!this.instance) throw new Error("This target has no program yet. Call compile() first.");
    if (this.hasRun) this.instance.memory.runs++;
    this.hasRun = false;
    return this.instance;
  }
}

export function readArrayFrom(memory: ProgramMemory, values: Tensor | Vector): FloatArray {
  const { options } = memory.compiled;
  const data = memory.read(nodesOf(values), recomputeLike(options));
  return typeof data[0] === "object"
    ? data[0]
    : arrayTypeOf(options.precision).from(data as number[]);
}

export function checkedCount(count: number): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new RangeError(`The number of runs must be a whole number, 0 or more, but got ${count}.`);
}

/** Compiles traced values, runs them once from their variables' initial values, and reads them. */
export function evaluate<const T>(values: T, options?: TargetOptions): Plain<T> {
  const target = new Target(options);
  target.compile(values);
  target.run();
  return target.readValue(values);
}
