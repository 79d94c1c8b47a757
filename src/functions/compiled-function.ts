/** What `jit`, `vmap` and `stencil` share: a function that is compiled once for each signature. */
import type { Node } from "../graph/node.js";
import { recordOrigin } from "../lang/provenance.js";
import type { Tensor } from "../lang/tensor.js";
import { asFloats, wholeOf } from "../lang/tensor-storage.js";
import { describe, Traced } from "../lang/traced.js";
import { isRecord, mapTree } from "../lang/tree.js";
import { chooseBackend } from "../runtime/backends/choose.js";
import type { TargetOptions } from "../runtime/options.js";
import { type Arguments, instantiate, knownLeaves, type Template } from "./arguments.js";
import { isData, returned, Specialization, type TracedFunction } from "./specialization.js";

/** Beyond this many signatures, the code for the oldest is dropped. */
const KEPT_SIGNATURES = 256;

export function checkedFunction<F>(fn: F, caller: string): F {
  if (typeof fn === "function") return fn;
  throw new TypeError(`${caller}() takes a function, but got ${describe(fn)}.`);
}

export class CompiledFunction {
  private readonly specializations = new Map<string, Specialization>();

  /** @param alwaysData Whether tensors come back as data even if no argument is. */
  constructor(
    private readonly fn: TracedFunction,
    private readonly options: TargetOptions,
    private readonly alwaysData = false,
  ) {
    chooseBackend(options);
  }

  specialize(args: Arguments): Specialization {
    const { specializations } = this;
    let specialization = specializations.get(args.signature);
    if (specialization) return specialization;
    specialization = new Specialization(
      this.fn,
      args,
      this.options,
      this.alwaysData || args.hasData,
    );
    if (specializations.size === KEPT_SIGNATURES)
      specializations.delete(specializations.keys().next().value!);
    specializations.set(args.signature, specialization);
    return specialization;
  }

  /**
   * Runs on numbers, and traces on traced values.
   *
   * @param givesTensors Whether the caller can take traced tensors. Then a function that reads a
   * variable from outside is traced too, so that its result follows that variable.
   */
  call(args: Arguments, givesTensors = false): unknown {
    const specialization = args.isTraced ? undefined : this.specialize(args);
    if (!specialization || (this.alwaysData && mustTrace(specialization.captures, givesTensors))) {
      const traced = instantiate(args.templates, knownLeaves(args.scalars, args.arrayNodes()));
      return mapTree(returned(this.fn, traced), (leaf) => leaf);
    }
    const result = specialization.call(args);
    if (args.arrays.some(({ node }) => node)) {
      const captured = specialization.captures.filter(({ variable }) => variable?.isData);
      const sources = [...args.arrayNodes(), ...captured];
      dataIn(result).forEach((data, k) =>
        recordOrigin(data.nodes[0], sources, retracer(this.fn, args.templates, args.scalars, k)),
      );
    }
    return result;
  }
}

/** A loop's carry or another function's element has no value at all yet. */
function mustTrace(captures: readonly Node[], givesTensors: boolean): boolean {
  return captures.some(({ variable }) => !variable || (givesTensors && !variable.isData));
}

/** Traces result `k` of a call again. It stands alone so that its closure holds no array. */
function retracer(
  fn: TracedFunction,
  templates: readonly Template[],
  scalars: readonly number[],
  k: number,
): (arrays: readonly Node[]) => Node {
  return (arrays) => {
    const again = returned(fn, instantiate(templates, knownLeaves(scalars, arrays)));
    return wholeOf(asFloats(dataIn(again)[k].storage));
  };
}

function dataIn(tree: unknown): Tensor[] {
  if (tree instanceof Traced) return isData(tree) ? [tree] : [];
  if (Array.isArray(tree)) return tree.flatMap(dataIn);
  return isRecord(tree) ? Object.values(tree).flatMap(dataIn) : [];
}
