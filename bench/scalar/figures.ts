/** The contenders' names, and what is measured of each. */
import type { Contender } from "../support/timing.js";

export const F64 = "patchlab";
export const F32 = "patchlab f32";
export const FAST_MATH = "patchlab fastMath";
export const WASM = "patchlab wasm32";
export const GCC = "gcc -O2";
export const GCC_FAST = "gcc -O3 -march=native -ffast-math";
export const JAVASCRIPT = "JavaScript loops";
export const COPAPY = "copapy f32";
export const CASADI = "CasADi";
export const CASADI_JIT = "CasADi jit";
export const JAX = "JAX";

/** One contender on one workload. What does not apply to it is left out. */
export interface Figures {
  traceMilliseconds?: number;
  compileMilliseconds?: number;
  /** In a new process, which must also load the stencils and the addon. */
  firstCompileMilliseconds?: number;
  codeBytes?: number;
  /** One run, without the cost of calling it. */
  runNanoseconds: number;
  /** What each call from Python costs besides. */
  overheadNanoseconds?: number;
  /** Single calls, timed one by one, with the call and the clock included. */
  medianNanoseconds: number;
  tailNanoseconds: number;
}

export interface Row {
  readonly workload: string;
  readonly description: string;
  readonly operations: number;
  /** By contender. A peer that is not installed is null, and one that was not asked for is absent. */
  readonly figures: Record<string, Figures | null>;
}

/** The quantile that `tailNanoseconds` is, and the number of calls that it is taken from. */
export const TAIL = 0.999;
export const TAIL_SAMPLES = 20_000;

/** A contender that is ready to run in this process. */
export interface Prepared {
  readonly costs: Pick<Figures, "traceMilliseconds" | "compileMilliseconds" | "codeBytes">;
  readonly run: Contender;
  outputs(): number[];
}
