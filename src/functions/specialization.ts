/** A function, traced and compiled for one signature of arguments. */
import type { Precision } from "../graph/interpreter.js";
import {
  type FloatArray,
  type Node,
  type Shape,
  sizeOf,
  upcomingId,
  variableNode,
} from "../graph/node.js";
import { Op } from "../graph/operations.js";
import { Order } from "../graph/order.js";
import { stack } from "../graph/structures.js";
import { Tensor } from "../lang/tensor.js";
import { asFloats, storageOf, wholeOf } from "../lang/tensor-storage.js";
import { tensor } from "../lang/tensors.js";
import { mapTree, nodesOf } from "../lang/tree.js";
import { arrayTypeOf, precisionOf } from "../runtime/array-store.js";
import { instanceOf } from "../runtime/backends/choose.js";
import type { Instance } from "../runtime/instance.js";
import type { TargetOptions } from "../runtime/options.js";
import { type Arguments, instantiate } from "./arguments.js";

export type TracedFunction = (...args: never[]) => unknown;

/** The first value of an array input. Holding the caller's array would keep it alive. */
const NO_DATA = new Float64Array(0);

export class Specialization {
  readonly precision: Precision;
  readonly scalars: Node[] = [];
  /** What the function returned. */
  readonly result: unknown;
  private readonly arrays: Node[] = [];
  /** The tensors of the result that come back as data, each with an array of its own. */
  private readonly dataResults: Node[] = [];
  private readonly oldestId = upcomingId();
  private knownInstance: Instance | undefined = undefined;
  private knownCaptures: Node[] | undefined = undefined;

  /** @param givesData Whether tensors come back as data, and not as nested arrays. */
  constructor(
    fn: TracedFunction,
    args: Arguments,
    private readonly options: TargetOptions,
    givesData: boolean,
  ) {
    const add = (list: Node[], node: Node): Node => list[list.push(node) - 1];
    const traced = instantiate(args.templates, {
      scalar: (kind) => add(this.scalars, variableNode({ initial: 0 }, kind)),
      array: (shape) => add(this.arrays, variableNode({ initial: NO_DATA }, "float", shape)),
    });
    this.result = mapTree(returned(fn, traced), (leaf) =>
      givesData && isData(leaf) ? this.asData(leaf) : leaf,
    );

    const allSingle =
      args.arrays.length > 0 && args.arrays.every(({ data }) => precisionOf(data) === "f32");
    this.precision = options.precision ?? (allSingle ? "f32" : "f64");
  }

  /** Compiled when first needed, which is never if the calls turn out to be traced. */
  get instance(): Instance {
    return (this.knownInstance ??= this.compile());
  }

  /** The variables, data and carries that the function read from outside, not as arguments. */
  get captures(): readonly Node[] {
    return (this.knownCaptures ??= new Order(nodesOf(this.result)).nodes.filter(
      ({ id, op }) => id < this.oldestId && (op === Op.variable || op === Op.parameter),
    ));
  }

  /** The shape of the first tensor that comes back as data. */
  get dataShape(): Shape | undefined {
    return this.dataResults[0]?.shape;
  }

  call(args: Arguments): unknown {
    const { memory } = this.instance;
    const outputs = this.dataResults.map(
      ({ shape }) => new (arrayTypeOf(this.precision))(sizeOf(shape)),
    );
    return this.run(args, outputs, () =>
      mapTree(this.result, (leaf) => {
        const data = outputs[this.dataResults.indexOf(leaf.nodes[0])];
        return data
          ? tensor(data, leaf.shape)
          : leaf.toPlain(leaf.nodes.map((node) => memory.get(node)));
      }),
    );
  }

  /** Runs with these arrays, in the program's precision, for the results that come back as data. */
  run<T>(args: Arguments, outputs: readonly FloatArray[], read: () => T): T {
    const { memory } = this.instance;
    this.scalars.forEach((node, i) => memory.set(node, args.scalars[i]));
    this.arrays.forEach((node, i) => memory.arrays.hold(node, args.arrays[i].data));
    this.dataResults.forEach((node, i) => memory.arrays.hold(node, outputs[i]));
    try {
      this.instance.run(1);
      return read();
    } finally {
      for (const node of this.arrays) memory.arrays.hold(node, undefined);
      for (const node of this.dataResults) memory.arrays.hold(node, undefined);
    }
  }

  private compile(): Instance {
    // Naming the scalars gives each a slot, whether or not the function uses it.
    const outputs = [...nodesOf(this.result), ...this.scalars];
    return instanceOf(outputs, { ...this.options, precision: this.precision });
  }

  private asData(leaf: Tensor): Tensor {
    const whole = wholeOf(asFloats(leaf.storage));
    const isShared = whole.variable !== undefined || this.dataResults.includes(whole);
    this.dataResults.push(isShared ? stack(leaf.shape, [whole]) : whole);
    return new Tensor(storageOf(this.dataResults.at(-1)!));
  }
}

/** Whether a result can come back as a tensor that wraps a typed array. */
export function isData(leaf: unknown): leaf is Tensor {
  return leaf instanceof Tensor && leaf.rank > 0 && leaf.size > 0;
}

/** Calls the user's function, which must return something. */
export function returned(fn: TracedFunction, args: readonly unknown[]): unknown {
  const result = fn(...(args as never[]));
  if (result !== undefined) return result;
  throw new TypeError("The function returned nothing. It must return numbers or traced values.");
}
