/** What `jit`, `vmap` and `stencil` share: a function that is compiled once for each signature. */
import type { Node } from "../../graph/node.js";
import { recordOrigin } from "../../lang/provenance.js";
import type { Tensor } from "../../lang/tensor.js";
import { asFloats, wholeOf } from "../../lang/tensor-storage.js";
import { describe, Traced } from "../../lang/traced.js";
import { isRecord, mapTree } from "../../lang/tree.js";
import { resolveOptions, type TargetOptions } from "../options.js";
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
    resolveOptions(options);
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

  /** Runs on numbers, and traces on traced values. */
  call(args: Arguments): unknown {
    if (args.isTraced) {
      const traced = instantiate(args.templates, knownLeaves(args.scalars, args.arrayNodes()));
      return mapTree(returned(this.fn, traced), (leaf) => leaf);
    }
    const result = this.specialize(args).call(args);
    if (args.arrays.some(({ node }) => node)) {
      const sources = args.arrayNodes();
      dataIn(result).forEach((data, k) =>
        recordOrigin(data.nodes[0], sources, retracer(this.fn, args.templates, args.scalars, k)),
      );
    }
    return result;
  }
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
