/** `Target`: compiles traced values and runs them in this process. */
import { nodesOf, type Plain } from "../lang/tree.js";
import type { Tensor } from "../lang/tensor.js";
import type { Vector } from "../lang/vector.js";
import { assignmentsOf, type Writable } from "../runtime/assignments.js";
import { type Choice, chooseBackend } from "../runtime/backends/choose.js";
import type { Instance } from "../runtime/instance.js";
import { readArrayFrom, readValueFrom } from "../runtime/evaluate.js";
import type { TargetOptions } from "../runtime/options.js";
import { Program } from "./program.js";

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
  private readonly choice: Choice;
  /** @internal */
  private instance: Instance | undefined = undefined;

  /** By default, a target for this machine, in f64 and without `fastMath`. */
  constructor(options: TargetOptions = {}) {
    this.choice = chooseBackend(options);
  }

  /**
   * Compiles the traced values, which may be nested in arrays and objects. The program replaces
   * the one before it, and its variables start from their initial values.
   */
  compile(...outputs: unknown[]): Program {
    const { backend, standIn } = this.choice;
    const nodes = nodesOf(outputs);
    const code = backend.compile(nodes);
    this.instance = (standIn?.compile(nodes) ?? code).load();
    const { memory } = this.instance;
    return new Program(code, outputs, (variable) => memory.get(variable));
  }

  /** Runs the program once, or `count` times in one native call. */
  run(count?: number): void {
    const instance = this.loaded();
    if (count === undefined) instance.run(1);
    else if (checkedCount(count) > 0) instance.run(count);
  }

  /**
   * The numbers in traced values, as of the last run; for a variable or a state, its present value.
   * A value that `compile` was not given is computed again from that run's inputs.
   */
  readValue<const T>(values: T): Plain<T> {
    return readValueFrom(this.loaded().memory, values);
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
  private loaded(): Instance {
    if (!this.instance) throw new Error("This target has no program yet. Call compile() first.");
    return this.instance;
  }
}

export function checkedCount(count: number): number {
  if (Number.isSafeInteger(count) && count >= 0) return count;
  throw new RangeError(`The number of runs must be a whole number, 0 or more, but got ${count}.`);
}
