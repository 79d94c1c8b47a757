/** The typed arrays that a program reads and fills. The user's own are used where they are. */
import { readScalar, writeScalar } from "../compiler/data-layout.js";
import type { Precision } from "../graph/interpreter.js";
import { type FloatArray, type Node, sizeOf } from "../graph/node.js";
import type { ProgramLayout } from "./layout.js";

interface FloatArrayType {
  new (length: number): FloatArray;
  new (buffer: ArrayBuffer, byteOffset: number, length: number): FloatArray;
  readonly BYTES_PER_ELEMENT: number;
  from(numbers: ArrayLike<number>): FloatArray;
}

export function arrayTypeOf(precision: Precision): FloatArrayType {
  return precision === "f64" ? Float64Array : Float32Array;
}

export function precisionOf(array: FloatArray): Precision {
  return array.BYTES_PER_ELEMENT === 8 ? "f64" : "f32";
}

/** A state that is kept whole. Each program has its own copy, which its runs change in place. */
export function isArrayState({ shape, variable }: Node): boolean {
  return !!shape && variable?.isState === true;
}

export class ArrayStore {
  /** What has been written to a variable, and where an output goes. */
  private readonly held = new WeakMap<Node, FloatArray | undefined>();
  /** Copies of the inputs whose precision is not the program's. */
  private readonly converted = new Map<Node, FloatArray>();
  private readonly precision: Precision;

  constructor(private readonly compiled: ProgramLayout) {
    this.precision = compiled.options.precision;
  }

  computes(node: Node): boolean {
    return this.compiled.arrays.some((array) => array.node === node && array.isOutput);
  }

  /** The memory for each of `compiled.arrays`, in the program's precision, with inputs up to date. */
  forRun(): FloatArray[] {
    return this.compiled.arrays.map(({ node, isOutput }) =>
      isOutput ? this.output(node) : isArrayState(node) ? this.state(node) : this.input(node),
    );
  }

  /** Makes an array the memory of a variable or an output, until another or none is. */
  hold(node: Node, array: FloatArray | undefined): void {
    // Deleting the entry would have the table rebuilt at every call.
    this.held.set(node, array);
  }

  /** The numbers in a variable or an output. Those of floats are not copied, except a state's. */
  get(node: Node): FloatArray {
    if (isArrayState(node)) return this.state(node).slice();
    if (node.variable)
      return this.checked(node, this.held.get(node) ?? (node.variable.initial as FloatArray));
    const array = this.output(node);
    if (node.kind === "float") return array;
    const view = new DataView(array.buffer, array.byteOffset, array.byteLength);
    return new Float64Array(array.length).map((_, i) =>
      readScalar(view, i * array.BYTES_PER_ELEMENT, node.kind, this.precision),
    );
  }

  /** Gives a variable an array to keep, or fills an output as the machine code would. */
  set(node: Node, numbers: FloatArray): void {
    if (isArrayState(node)) return this.state(node).set(numbers);
    if (node.variable) return this.hold(node, numbers);
    const array = this.output(node);
    const view = new DataView(array.buffer, array.byteOffset, array.byteLength);
    numbers.forEach((x, i) =>
      writeScalar(view, i * array.BYTES_PER_ELEMENT, x, node.kind, this.precision),
    );
  }

  private output(node: Node): FloatArray {
    // The user may have transferred the last result to another thread.
    if (!this.held.get(node)?.length) this.held.set(node, this.allocate(node));
    return this.held.get(node)!;
  }

  private state(node: Node): FloatArray {
    if (!this.held.get(node))
      this.held.set(node, arrayTypeOf(this.precision).from(node.variable!.initial as FloatArray));
    return this.held.get(node)!;
  }

  private input(node: Node): FloatArray {
    const array = this.get(node);
    if (precisionOf(array) === this.precision) return array;
    if (!this.converted.has(node)) this.converted.set(node, this.allocate(node));
    const copy = this.converted.get(node)!;
    copy.set(array);
    return copy;
  }

  private allocate({ shape }: Node): FloatArray {
    return new (arrayTypeOf(this.precision))(sizeOf(shape));
  }

  private checked({ shape }: Node, array: FloatArray): FloatArray {
    if (array.length === sizeOf(shape)) return array;
    throw new RangeError(
      `A tensor of shape [${shape!.join(", ")}] now has ${array.length} elements. Was its buffer detached or resized?`,
    );
  }
}
