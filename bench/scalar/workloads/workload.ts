/** What a workload is: one computation, traced for the compilers and written by hand for V8. */
import type { Tensor, Value, Vector } from "../../../src/index.js";

export interface Workload {
  readonly name: string;
  readonly description: string;
  /** The numbers of each input vector. */
  readonly inputs: number[][];
  /** The outputs, given a vector of variables for each input. */
  trace(...inputs: Vector[]): (Value | Vector | Tensor)[];
  /**
   * Makes a function of loops that allocates nothing, and writes the outputs end to end. V8 treats
   * arrays in a closure as constants, which can be twice as fast as passing them.
   */
  byHand(output: Float64Array, inputs: Float64Array[]): () => void;
}

/** Numbers in [-scale, scale] with no pattern that matters, the same in every run. */
export function scattered(count: number, seed: number, scale = 1): number[] {
  return Array.from({ length: count }, (_, i) => scale * Math.sin(seed + (i + 1) ** 2));
}
