/** What `jit`, `vmap` and `stencil` share: a function that is compiled once for each signature. */
import type { Node } from "../graph/node.js";
import { onOwnInputs } from "../lang/own-inputs.js";
import { recordOrigin, recordSpent } from "../lang/provenance.js";
import type { Tensor } from "../lang/tensor.js";
import { asFloats, wholeOf } from "../lang/tensor-storage.js";
import { Traced } from "../lang/traced.js";
import { isRecord, mapTree, nodesOf } from "../lang/tree.js";
import { chooseBackend } from "../runtime/backends/choose.js";
import type { TargetOptions } from "../runtime/options.js";
import { type Arguments, instantiate, knownLeaves, type Template } from "./arguments.js";
import { isData, returned, Specialization, type TracedFunction } from "./specialization.js";

/** Beyond this many signatures, the code for the oldest is dropped. */
const KEPT_SIGNATURES = 256;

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
      return traceCall(this.fn, args.templates, args.scalars, args.arrayNodes());
    }
    const result = specialization.call(args);
    if (args.arrays.some(({ node }) => node)) {
      const captured = specialization.captures.filter(({ variable }) => variable?.isData);
      const sources = [...args.arrayNodes(), ...captured];
      if (nodesOf(specialization.result).length > dataIn(result).length) recordSpent(sources);
      dataIn(result).forEach((data, k) =>
        recordOrigin(data.nodes[0], sources, retracer(this.fn, args.templates, args.scalars, k)),
      );
    }
    return result;
  }
}

function traceCall(
  fn: TracedFunction,
  templates: readonly Template[],
  scalars: readonly number[],
  arrays: readonly Node[],
): unknown {
  const args = instantiate(templates, knownLeaves(scalars, arrays));
  return onOwnInputs(args, (own) => mapTree(returned(fn, own), (leaf) => leaf));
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
    const again = traceCall(fn, templates, scalars, arrays);
    return wholeOf(asFloats(dataIn(again)[k].storage));
  };
}

function dataIn(tree: unknown): Tensor[] {
  if (tree instanceof Traced) return isData(tree) ? [tree] : [];
  if (Array.isArray(tree)) return tree.flatMap(dataIn);
  return isRecord(tree) ? Object.values(tree).flatMap(dataIn) : [];
}
