/** The arguments of a compiled function: their signature, their numbers, and their traced forms. */
import { constant, type FloatArray, type Node, type Shape, sizeOf } from "../graph/node.js";
import type { Kind } from "../graph/operations.js";
import { flattened, isFloatArray, isIntArray, isList, shapeOfNested } from "../lang/nested.js";
import { Tensor } from "../lang/tensor.js";
import { checkedShape, storageOf, UNROLL_LIMIT } from "../lang/tensor-storage.js";
import { tensor, type TensorLike } from "../lang/tensors.js";
import { describe, Traced } from "../lang/traced.js";
import { isRecord } from "../lang/tree.js";
import { Value } from "../lang/value.js";
import { Vector } from "../lang/vector.js";

/** How an argument is put together, without its numbers. */
export type Template =
  | { readonly form: "scalar"; readonly kind: Kind }
  | { readonly form: "numbers"; readonly shape: Shape; readonly kind: Kind }
  | { readonly form: "array"; readonly shape: Shape }
  | { readonly form: "given" | "like"; readonly value: Traced }
  | {
      readonly form: "list";
      readonly parts: readonly Template[];
      readonly keys?: readonly string[];
    };

/** Gives the node for each scalar and each array, in the order of the arguments. */
export interface Leaves {
  scalar(kind: Kind): Node;
  array(shape: Shape): Node;
}

/** The arguments for the user's function. */
export function instantiate(templates: readonly Template[], leaves: Leaves): unknown[] {
  return templates.map((template) => {
    switch (template.form) {
      case "scalar":
        return new Value(leaves.scalar(template.kind));
      case "numbers": {
        const { shape } = template;
        const nodes = Array.from({ length: sizeOf(shape) }, () => leaves.scalar(template.kind));
        return shape.length === 1 ? new Vector(nodes) : new Tensor({ shape, nodes });
      }
      case "array":
        return new Tensor(storageOf(leaves.array(checkedShape(template.shape))));
      case "like":
        return template.value.withNodes(template.value.nodes.map(() => leaves.scalar("float")));
      case "given":
        return template.value;
      case "list": {
        const parts = instantiate(template.parts, leaves);
        return template.keys
          ? Object.fromEntries(template.keys.map((key, i) => [key, parts[i]]))
          : parts;
      }
    }
  });
}

/** Leaves that make constants of these numbers, and take these nodes for the arrays. */
export function knownLeaves(scalars: readonly number[], arrays: readonly Node[]): Leaves {
  let [scalar, array] = [0, 0];
  return { scalar: (kind) => constant(scalars[scalar++], kind), array: () => arrays[array++] };
}

/** Plain arrays and constant tensors become data, so that they are not unrolled and run at once. */
export function asData(value: unknown): unknown {
  if (value instanceof Tensor ? value.hasData : !Array.isArray(value)) return value;
  const whole = tensor(value as TensorLike);
  if (whole.rank === 1 && whole.size === 0 && Array.isArray(value)) return new Float64Array(0);
  if (whole.hasData || whole.nodes.some((node) => node.constant === undefined)) return whole;
  return tensor(
    Float64Array.from(whole.nodes, (node) => node.constant!),
    whole.shape,
  );
}

/** An array among the arguments, and its tensor's node if it came in one. */
interface ArrayArgument {
  readonly data: FloatArray;
  readonly shape: Shape;
  readonly node?: Node;
}

/** One pass over the arguments, which finds all that a call needs. */
export class Arguments {
  /** Equal for arguments that the same code serves. */
  signature = "";
  readonly scalars: number[] = [];
  readonly arrays: ArrayArgument[] = [];
  readonly templates: readonly Template[];
  /** Whether some argument has no numbers yet. */
  isTraced = false;
  /** Whether some argument is a typed array, or a tensor that wraps one. */
  hasData = false;

  /** @param ints The positions of the arguments whose numbers are ints. */
  constructor(
    values: readonly unknown[],
    private readonly ints: readonly number[] = [],
  ) {
    for (const position of ints) checkInts(values[position], position);
    this.templates = values.map((value, i) => this.visit(value, i));
  }

  /** A node for each array. */
  arrayNodes(): Node[] {
    return this.arrays.map(({ data, shape, node }) => node ?? tensor(data, shape).nodes[0]);
  }

  private kindAt(position: number): Kind {
    return this.ints.includes(position) ? "int" : "float";
  }

  private visit(value: unknown, position: number): Template {
    if (typeof value === "number" || typeof value === "boolean") {
      const kind = typeof value === "number" ? this.kindAt(position) : "bool";
      this.signature += kind;
      this.scalars.push(Number(value));
      return { form: "scalar", kind };
    }
    if (value instanceof Tensor && value.hasData)
      return this.data(value.data, value.shape, value.nodes[0]);
    if (value instanceof Traced && value.numbers) {
      this.signature += value.constructor.name;
      this.scalars.push(...value.numbers);
      return { form: "like", value };
    }
    if (value instanceof Traced) {
      this.isTraced = true;
      return { form: "given", value };
    }
    if (isFloatArray(value)) return this.data(value, [value.length]);
    if (isIntArray(value) && this.kindAt(position) === "int")
      return this.numbers([...value], "int")!;
    if (Array.isArray(value))
      return this.numbers(value, this.kindAt(position)) ?? this.list(value, position);
    if (isList(value) && typeof (value[0] ?? 0) === "number") {
      return this.data(Float64Array.from(value as ArrayLike<number>), [value.length]);
    }
    if (isRecord(value)) return this.list(Object.values(value), position, Object.keys(value));
    throw new TypeError(
      `Argument ${position + 1} must be made of numbers, booleans, arrays and tensors, but it holds ${describe(value)}.`,
    );
  }

  private list(values: readonly unknown[], position: number, keys?: string[]): Template {
    this.signature += `(${keys ? JSON.stringify(keys) : ""}`;
    const parts = Array.from(values, (value) => this.visit(value, position));
    this.signature += ")";
    return { form: "list", parts, keys };
  }

  /** Nested plain arrays of numbers, with rows of equal length, are a vector or a tensor. */
  private numbers(value: unknown[], kind: Kind): Template | undefined {
    const shape = shapeOfNested(value);
    const innermost = shape.slice(1).reduce((part: unknown) => (part as unknown[])[0], value);
    const elements = Array.isArray(innermost) ? flattened(value, checkedShape(shape)) : undefined;
    if (!elements?.every((x) => typeof x === "number")) return undefined;
    if (kind === "float" && shape.length > 1 && elements.length > UNROLL_LIMIT)
      return this.array({ data: Float64Array.from(elements), shape });
    this.signature += `[${shape}]`;
    for (const x of elements) this.scalars.push(x);
    return { form: "numbers", shape, kind };
  }

  private data(data: FloatArray, shape: Shape, node?: Node): Template {
    if (data.length !== sizeOf(shape) || (data.length === 0 && isDetached(data))) {
      throw new RangeError(
        "An argument's array has lost its elements. Was its buffer detached or resized?",
      );
    }
    this.hasData = true;
    this.signature += `data${data.BYTES_PER_ELEMENT}`;
    return data.length > 0
      ? this.array({ data, shape, node })
      : { form: "given", value: tensor([]) };
  }

  private array(array: ArrayArgument): Template {
    for (const extent of array.shape) this.signature += ` ${extent}`;
    this.signature += ";";
    this.arrays.push(array);
    return { form: "array", shape: array.shape };
  }
}

function checkInts(value: unknown, position: number): void {
  if (Array.isArray(value) || isIntArray(value) || isRecord(value))
    return Object.values(value).forEach((item) => checkInts(item, position));
  const isInt =
    value instanceof Traced
      ? value.nodes.every(({ kind }) => kind === "int")
      : typeof value === "number" && (value | 0) === value;
  if (isInt) return;
  throw new TypeError(
    `Argument ${position + 1} is listed in ints, but it holds ${describe(value)}, which is not a 32-bit int.`,
  );
}

/** A detached array looks empty, but cannot be copied. */
function isDetached(array: FloatArray): boolean {
  try {
    array.slice(0, 0);
    return false;
  } catch {
    return true;
  }
}
